//go:build cgo

package display

import (
	"fmt"
	"image"
	"unsafe"

	"github.com/go-gl/gl/v4.1-core/gl"
)

// The viewport is the image's rectangle, so at full size each fragment is at
// the centre of one pixel. A texture holds the image's bytes as they come, one a
// texel: drivers repack three-byte texels on the processor.
const (
	vertexShader = `#version 410 core
out vec2 place;
void main() {
	place = vec2(gl_VertexID & 1, gl_VertexID >> 1);
	gl_Position = vec4(2 * place.x - 1, 1 - 2 * place.y, 0, 1);
}`
	fragmentHead = `#version 410 core
uniform sampler2D bytes;
in vec2 place;
out vec4 colour;
`
	oneByteShader   = fragmentHead + `void main() { colour = texture(bytes, place); }`
	threeByteShader = fragmentHead + `void main() {
	ivec2 at = ivec2(place * (textureSize(bytes, 0) / ivec2(3, 1))) * ivec2(3, 1);
	colour = vec4(texelFetch(bytes, at, 0).r, texelFetch(bytes, at + ivec2(1, 0), 0).r, texelFetch(bytes, at + ivec2(2, 0), 0).r, 1);
}`
)

// widestRGB fits the 16384 texels that OpenGL 4.1 guarantees.
const widestRGB = 16384 / 3

// painter draws in the current OpenGL context.
type painter struct{ oneByte, threeByte uint32 }

func link(fragmentShader string) (program uint32, err error) {
	program = gl.CreateProgram()
	for kind, source := range map[uint32]string{gl.VERTEX_SHADER: vertexShader, gl.FRAGMENT_SHADER: fragmentShader} {
		shader := gl.CreateShader(kind)
		text, free := gl.Strs(source + "\x00")
		gl.ShaderSource(shader, 1, text, nil)
		free()
		gl.CompileShader(shader)
		gl.AttachShader(program, shader)
	}
	gl.LinkProgram(program)
	var linked int32
	gl.GetProgramiv(program, gl.LINK_STATUS, &linked)
	if linked == gl.FALSE {
		var reason [1024]byte
		var length int32
		gl.GetProgramInfoLog(program, int32(len(reason)), &length, &reason[0])
		return 0, fmt.Errorf("the driver refused the shaders: %s", reason[:length])
	}
	return program, nil
}

func (p *painter) init() (err error) {
	if err := gl.Init(); err != nil {
		return fmt.Errorf("the driver lacks a part of OpenGL 4.1: %w", err)
	}
	if p.oneByte, err = link(oneByteShader); err != nil {
		return err
	}
	if p.threeByte, err = link(threeByteShader); err != nil {
		return err
	}
	var vertices uint32
	gl.GenVertexArrays(1, &vertices)
	gl.BindVertexArray(vertices)
	// Each of these would change levels, and dithering starts on.
	for _, feature := range []uint32{gl.DITHER, gl.BLEND, gl.MULTISAMPLE, gl.FRAMEBUFFER_SRGB} {
		gl.Disable(feature)
	}
	gl.PixelStorei(gl.UNPACK_ALIGNMENT, 1)
	gl.ClearColor(0, 0, 0, 1)
	gl.Scissor(0, 0, 1, 1)
	return glError()
}

func glError() error {
	if code := gl.GetError(); code != gl.NO_ERROR {
		return fmt.Errorf("OpenGL reports error %#04x", code)
	}
	return nil
}

// draw fills the back buffer with t at place, and black around it.
func (p *painter) draw(t *texture, place image.Rectangle, window image.Point) {
	if place != (image.Rectangle{Max: window}) {
		gl.Clear(gl.COLOR_BUFFER_BIT)
	}
	if place.Empty() {
		return
	}
	gl.Viewport(int32(place.Min.X), int32(window.Y-place.Max.Y), int32(place.Dx()), int32(place.Dy()))
	if t.format == RGB {
		gl.UseProgram(p.threeByte)
	} else {
		gl.UseProgram(p.oneByte)
	}
	gl.BindTexture(gl.TEXTURE_2D, t.name)
	gl.DrawArrays(gl.TRIANGLE_STRIP, 0, 4)
}

// awaitSwap blocks until a queued swap has happened. Drivers return from the
// swap at once, but cannot finish a pixel of the new back buffer before it.
func (*painter) awaitSwap() error {
	gl.Enable(gl.SCISSOR_TEST)
	gl.Clear(gl.COLOR_BUFFER_BIT)
	gl.Disable(gl.SCISSOR_TEST)
	gl.Finish()
	return glError()
}

// read returns the back buffer as RGBA, from the bottom row up.
func (*painter) read(window image.Point) []byte {
	pix := make([]byte, 4*window.X*window.Y)
	gl.ReadPixels(0, 0, int32(window.X), int32(window.Y), gl.RGBA, gl.UNSIGNED_BYTE, unsafe.Pointer(unsafe.SliceData(pix)))
	return pix
}

func (*painter) renderer() string { return gl.GoStr(gl.GetString(gl.RENDERER)) }

// texture is an image on the graphics card. Its storage is reused while the size and format stay.
type texture struct {
	name   uint32
	bounds image.Rectangle
	format Format
}

// swizzles spread one stored byte over the channels, so that only it is uploaded.
var swizzles = [...][4]int32{
	Gray:  {gl.RED, gl.RED, gl.RED, gl.ONE},
	Red:   {gl.RED, gl.ZERO, gl.ZERO, gl.ONE},
	Green: {gl.ZERO, gl.RED, gl.ZERO, gl.ONE},
	Blue:  {gl.ZERO, gl.ZERO, gl.RED, gl.ONE},
	RGB:   {gl.RED, gl.RED, gl.RED, gl.ONE},
}

func (t *texture) upload(img Image) error {
	if t.name == 0 {
		t.name = newTextureName()
	}
	gl.BindTexture(gl.TEXTURE_2D, t.name)
	width, height := int32(len(img.Pix)/img.Height), int32(img.Height)
	if t.bounds.Size() != img.bounds().Size() || t.format != img.Format {
		gl.TexImage2D(gl.TEXTURE_2D, 0, gl.R8, width, height, 0, gl.RED, gl.UNSIGNED_BYTE, nil)
		gl.TexParameteri(gl.TEXTURE_2D, gl.TEXTURE_MIN_FILTER, gl.NEAREST)
		gl.TexParameteri(gl.TEXTURE_2D, gl.TEXTURE_MAG_FILTER, gl.NEAREST)
		gl.TexParameteri(gl.TEXTURE_2D, gl.TEXTURE_WRAP_S, gl.CLAMP_TO_EDGE)
		gl.TexParameteri(gl.TEXTURE_2D, gl.TEXTURE_WRAP_T, gl.CLAMP_TO_EDGE)
		gl.TexParameteriv(gl.TEXTURE_2D, gl.TEXTURE_SWIZZLE_RGBA, &swizzles[img.Format][0])
	}
	gl.TexSubImage2D(gl.TEXTURE_2D, 0, 0, 0, width, height, gl.RED, gl.UNSIGNED_BYTE, unsafe.Pointer(&img.Pix[0]))
	if err := glError(); err != nil {
		t.bounds = image.Rectangle{}
		return fmt.Errorf("the graphics card cannot hold an image of %d×%d pixels: %w", img.Width, img.Height, err)
	}
	t.bounds, t.format = img.bounds(), img.Format
	return nil
}

func newTextureName() (name uint32) {
	gl.GenTextures(1, &name)
	return name
}

func (t *texture) release() {
	name := t.name
	gl.DeleteTextures(1, &name)
}
