% Writes the stack, field and table of write_test_files.py as Octave does.
[y, x, k] = ndgrid(0:18, 0:20, 0:4);
frames = mod(37 * k + 11 * y + 3 * x, 100);
gray = 950:1009;
phase_rad = gray' / 1000;
field = frames(:, :, 1) - 1i * frames(:, :, 2);
cal = struct('note', 'bench B', 'gray', uint16(gray), 'phase_rad', phase_rad, 'more', {{1, 'a'}});
for version = {'6', '7'}
    v = version{1};
    save(['-v' v], ['stack_octave' v '.5.1.0.mat'], 'frames', 'gray');
    save(['-v' v], ['field_octave' v '.mat'], 'field');
    save(['-v' v], ['table_named_octave' v '.mat'], 'gray', 'phase_rad');
    save(['-v' v], ['table_named_octave_struct' v '.mat'], 'cal');
end
lut = [gray' phase_rad];
save('-v4', 'table_octave4.mat', 'lut');
save('-text', 'table_octave_text.mat', 'lut');
save('-text', 'octave_text.mat', 'gray', 'phase_rad');
save('-binary', 'octave_binary.mat', 'lut');
