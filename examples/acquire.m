function acquire(url)
%ACQUIRE Take a camera image of each of a few frames, at two strengths of turbulence.
%   This is the twin of acquire.py, for MATLAB and Octave. It is tested in Octave only.
%
%       slmrun --profile kolmogorov_r0_5cm --listen 8080 --paused --out night1
%       >> acquire('http://127.0.0.1:8080')
%
%   Put your camera's call in takeImage.

if nargin < 1
    url = 'http://127.0.0.1:8080';
end
api = [regexprep(char(url), '/$', '') '/api/'];

for r0 = {'5 cm', '2 cm'}
    checked(webwrite([api 'settings'], 'turbulence.r0', r0{1}, options('post', 'text')));
    for shot = 1:3
        % The answer comes once the frame is on the panel and has settled.
        shown = checked(webread([api 'step'], options('post', 'text')));
        takeImage(shown.frame, r0{1}, fetchPhase(api));
    end
end
checked(webread([api 'stop'], options('post', 'text')));
end

function o = options(method, content)
% A step lasts as long as its exposure, and MATLAB would give up after 5 s.
o = weboptions('RequestMethod', method, 'ContentType', content, 'Timeout', 600);
token = getenv('SLMRUN_TOKEN');
if ~isempty(token)
    o.HeaderFields = {'Authorization', ['Bearer ' token]};
end
end

function answer = checked(json)
% MATLAB raises an error for a refused request by itself, and Octave may not.
answer = jsondecode(json);
if isfield(answer, 'error') && ~isempty(answer.error)
    error('slmrun: %s', answer.error);
end
end

function phase = fetchPhase(api)
% The turbulence on the panel in radians, as phase(row, column), 0 outside the circle.
npy = uint8(webread([api 'phase.npy'], options('get', 'auto')));
values = typecast(npy(11 + double(typecast(npy(9:10), 'uint16')):end), 'single');
phase = reshape(values, sqrt(numel(values)), []).';
end

function takeImage(frame, r0, phase)
% Stands in for a camera by printing the frame's rms phase.
fprintf('frame %d: r0 %s, rms %.3f rad\n', frame, r0, std(double(phase(phase ~= 0)), 1));
end
