function acquire(url)
%ACQUIRE Take a camera image of each of a few frames, at two strengths of turbulence.
%   UNTESTED: this is the twin of acquire.py, and has never been run in MATLAB.
%
%       slmrun --profile kolmogorov_r0_5cm --listen 8080 --paused --out night1
%       >> acquire('http://127.0.0.1:8080')
%
%   Put your camera's call in takeImage.

if nargin < 1
    url = 'http://127.0.0.1:8080';
end
api = [regexprep(char(url), '/$', '') '/api/'];
% A step lasts as long as its exposure, and MATLAB would give up after 5 s.
options = weboptions('MediaType', 'application/json', 'Timeout', 600);
token = getenv('SLMRUN_TOKEN');
if ~isempty(token)
    options.HeaderFields = {'Authorization', ['Bearer ' token]};
end

for r0 = {'5 cm', '2 cm'}
    webwrite([api 'settings'], struct('turbulence', struct('r0', r0{1})), options);
    for shot = 1:3
        % The answer comes once the frame is on the panel and has settled.
        shown = webwrite([api 'step'], struct(), options);
        takeImage(shown.frame, r0{1}, fetchPhase(api, options));
    end
end
webwrite([api 'stop'], struct(), options);
end

function phase = fetchPhase(api, options)
% The turbulence on the panel in radians, as phase(row, column), 0 outside the circle.
options.ContentType = 'binary';
npy = webread([api 'phase.npy'], options);
values = typecast(npy(11 + double(typecast(npy(9:10), 'uint16')):end), 'single');
phase = reshape(values, sqrt(numel(values)), []).';
end

function takeImage(frame, r0, phase)
% Stands in for a camera by printing the frame's rms phase.
fprintf('frame %d: r0 %s, rms %.3f rad\n', frame, r0, std(double(phase(phase ~= 0)), 1));
end
