"""Writes one stack and one table as NumPy, SciPy, astropy, tifffile, Pillow and openpyxl do.

A stack's name is KIND.FRAMES.GAIN.OFFSET.EXTENSION: it holds gain * base + offset.
"""

import struct

import h5py
import numpy as np
import openpyxl
import tifffile
from astropy.io import fits
from astropy.table import Table
from PIL import Image
from scipy.io import savemat

k, y, x = np.mgrid[:5, :19, :21]
base = (37 * k + 11 * y + 3 * x) % 100
scales = {"u1": (2, 0), "i1": (2, -100), "u2": (650, 7), "i2": (600, -30000), "u4": (100000, 1), "i4": (-100000, 5)}
scales |= {"i8": (3, -9), "f2": (2, -50), "f4": (-3, 1), "f8": (5, 2)}

for kind, (gain, offset) in scales.items():
    stack = (gain * base + offset).astype(kind)
    tail = f"{kind}.5.{gain}.{offset}"
    np.save(f"stack_{tail}.npy", stack)
    np.save(f"stack_big_fortran_{tail}.npy", np.asfortranarray(stack.astype(">" + kind)))
    np.savez(f"stack_{tail}.npz", wavelength=633e-9, note="bench B", gray=np.arange(5), frames=stack)
    np.savez_compressed(f"stack_packed_{tail}.npz", stack)
    tifffile.imwrite(f"stack_{tail}.tif", stack)
    tifffile.imwrite(f"stack_big_{tail}.tif", stack, bigtiff=True, byteorder=">", rowsperstrip=4)
    tifffile.imwrite(f"stack_tiles_{tail}.tif", stack, tile=(16, 16), compression="zlib", predictor=kind[0] != "f" and kind != "i8")
    if kind != "f2":
        fits.writeto(f"stack_{tail}.fits", stack)
        savemat(f"stack_{tail}.mat", {"frames": stack.transpose(1, 2, 0), "note": "bench B", "roi": np.eye(2)})
        savemat(f"stack_packed_{tail}.mat", {"run": {"r0": 0.1, "frames": stack.transpose(1, 2, 0)}}, do_compression=True)

gray, deep = base.astype("u1"), (650 * base).astype("u2")
scaled = fits.ImageHDU(base * 4.0 + 100, name="SCI")
scaled.scale("int16", bscale=0.5, bzero=20)
fits.HDUList([fits.PrimaryHDU(), fits.table_to_hdu(Table({"t": [1, 2]})), scaled]).writeto("stack_scaled.5.4.100.fits")
savemat("stack_version4.1.1.0.mat", {"image": base[0] * 1.0}, format="4")
np.savetxt("image_text.1.1.0.csv", base[0], delimiter=",")
np.save("stack_rgb.5.1.0.npy", np.stack([gray] * 3, axis=-1))
np.save("stack_one_rgb.1.1.0.npy", np.stack([gray[0]] * 3, axis=-1))
tifffile.imwrite("stack_imagej.5.650.0.tif", deep, imagej=True, truncate=True)
tifffile.imwrite("stack_rgb.5.650.0.tif", np.stack([deep] * 3, axis=-1), photometric="rgb")
tifffile.imwrite("stack_planes.5.1.0.tif", np.stack([gray] * 3, axis=1), photometric="rgb", planarconfig="separate")
tifffile.imwrite("stack_inverted.5.1.0.tif", 255 - gray, photometric="miniswhite")
with tifffile.TiffWriter("stack_thumbnails.5.1.0.tif") as file:
    for frame in gray:
        file.write(frame)
        file.write(frame[::4, ::4], subfiletype=1)

# Pillow writes through libtiff.
for compression, predictor in [("tiff_lzw", 1), ("tiff_lzw", 2), ("packbits", 1), ("zstd", 1), ("tiff_adobe_deflate", 3)]:
    first, *rest = (Image.fromarray(frame.astype("f4") if predictor == 3 else frame) for frame in deep)
    first.save(f"stack_{compression}{predictor}.5.650.0.tif", save_all=True, append_images=rest, compression=compression, tiffinfo={317: predictor})
for mode in ["L", "P", "RGB", "RGBA"]:
    for extension in ["png", "bmp", "tif"]:
        Image.fromarray(gray[0]).convert(mode).save(f"stack_{mode}.1.1.0.{extension}")
Image.fromarray(deep[0]).save("stack_deep.1.650.0.png")

# No writer here packs 12 bits, so a file of 8 is relabelled.
bits = np.unpackbits((41 * base[0]).astype(">u2").view("u1").reshape(19, 21, 2), axis=-1)[..., 4:]
tifffile.imwrite("stack_twelve.1.41.0.tif", np.packbits(bits.reshape(19, -1), axis=-1))
with tifffile.TiffFile("stack_twelve.1.41.0.tif", mode="r+b") as file:
    file.pages[0].tags["ImageWidth"].overwrite(21)
    file.pages[0].tags["BitsPerSample"].overwrite(12)

with open("stack_L.1.1.0.bmp", "rb") as file:
    plain = file.read()
with open("stack_padded.1.1.0.bmp", "wb") as file:
    file.write(plain[:6] + b"\x11\x22\x33\x44" + struct.pack("<I", 1100) + plain[14:1078] + bytes(22) + plain[1078:] + bytes(2))
with open("stack_runs.1.1.0.bmp", "wb") as file:
    rows = (bytes([1, row[0], 0, 19, *row[1:20], 0, 1, row[20], 0, 0]) for row in gray[0, ::-1])
    file.write(plain[:30] + b"\x01" + plain[31:1078] + b"".join(rows) + b"\x00\x01")

field = base[0] - 1j * base[1]
np.save("field.npy", field.astype("c8"))
np.savez_compressed("field.npz", field=np.asfortranarray(field))
savemat("field.mat", {"field": field}, do_compression=True)
savemat("field4.mat", {"field": field}, format="4")

# Tables whose name has "named" keep the names of their columns.
level = np.arange(950, 1010)
columns = {"gray": level, "phase_rad": level / 1000}
matrix = np.column_stack(list(columns.values()))
table = Table(columns)
np.save("table.npy", matrix)
np.save("table_rows.npy", matrix.T)
np.save("table_named.npy", table.as_array())
np.savez("table_named.npz", bits=10, size=[1920, 1080], camera=np.zeros((64, 64)), **columns)
np.savetxt("table_rows.txt", matrix.T)
savemat("table.mat", {"lut": matrix, "note": "bench B", "bits": 10})
savemat("table_named.mat", columns)
savemat("table_named4.mat", columns, format="4")
savemat("table_named_struct.mat", {"cal": columns}, do_compression=True, oned_as="column")
fits.writeto("table.fits", matrix)
Table({"remark": ["fine"] * 60, "gray": level.astype("u2"), "phase": level / 1000}, units={"phase": "rad"}).write("table_named.fits")
fits.TableHDU.from_columns([fits.Column("gray", "I5", array=level), fits.Column("phase_rad", "D12.4", array=level / 1000)]).writeto("table_named_ascii.fits")
Table({name: [values] for name, values in columns.items()}).write("table_named_one_row.fits")

book = openpyxl.Workbook()
book.active.append(["Only notes here"])
sheet = book.create_sheet("633 nm")
for row in [["Bench B, in March"], [], [None, "Gray", "Phase\n(rad)"], *([None, *row] for row in matrix.tolist())]:
    sheet.append(row)
sheet["C10"].number_format = "0.0"
book.save("table_named.xlsx")
book.create_sheet("1064 nm").append([1, 2])
book.save("two.xlsx")
book = openpyxl.Workbook()
for name, values in columns.items():
    book.active.append([name, *values.tolist()])
book.save("table_named_rows.xlsx")

savemat("two.mat", {"red": columns, "blue": {"gray": level, "phase_rad": level * 0.0}, "a": base[0], "b": base[1], "c": np.array([base[0], "x"], object)})
fits.HDUList([fits.PrimaryHDU(base[1]), fits.ImageHDU(base[0], name="FLAT"), fits.CompImageHDU(gray[0], name="PACKED")]).writeto("two.fits")
np.savez("objects.npz", settings={"r0": 0.1})
with h5py.File("plain.h5", "w") as file:
    file["NAME"] = matrix
with h5py.File("new.mat", "w", userblock_size=512) as file:
    file["lut"] = matrix
with open("new.mat", "r+b") as file:
    file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM")
