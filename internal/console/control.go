package console

import (
	"context"
	"encoding/json"
	"errors"

	"github.com/slmrun/slmrun/internal/run"
	"github.com/slmrun/slmrun/profiles"
)

// apiVersion rises only if a route changes its meaning.
const apiVersion = 1

// No field is ever null or absent, for LabVIEW unflattens into a fixed cluster.
type statusAnswer struct {
	Version   int          `json:"version"`
	State     run.State    `json:"state"`
	Frame     int64        `json:"frame"`
	Time      float64      `json:"time_s"`
	NextFrame int64        `json:"next_frame"`
	EndFrame  int64        `json:"end_frame"`
	Shown     int64        `json:"shown"`
	Late      int64        `json:"late"`
	Rate      float64      `json:"rate_hz"`
	Left      float64      `json:"left_s"`
	Trigger   run.Activity `json:"trigger"`
	Changes   int          `json:"changes"`
	Planes    int          `json:"planes"`
	Error     string       `json:"error"` // why a stopped run failed
}

type shownAnswer struct {
	Frame       int64   `json:"frame"`
	Time        float64 `json:"time_s"`
	ShownNS     int64   `json:"shown_ns"`
	TriggeredNS int64   `json:"triggered_ns"`
	DoneNS      int64   `json:"done_ns"`
}

type changedAnswer struct {
	Frame    int64    `json:"frame"`
	Warnings []string `json:"warnings"`
}

func (s *Server) currentStatus() statusAnswer {
	now := s.controller.Status()
	fault := ""
	if now.Fault != nil {
		fault = now.Fault.Error()
	}
	return statusAnswer{
		Version: apiVersion, State: now.State, Frame: now.Frame, Time: now.Time, NextFrame: now.Next, EndFrame: now.End,
		Shown: now.Frames, Late: now.Late, Rate: now.Rate, Left: now.Left.Seconds(),
		Trigger: now.Trigger, Changes: now.Changes, Planes: len(s.controller.Diameters()), Error: fault,
	}
}

func (s *Server) status(*request) (answer, error) { return asJSON(s.currentStatus()) }

// command answers with the status that follows it.
func (s *Server) command(do func(context.Context) error) handler {
	return func(r *request) (answer, error) {
		if _, err := r.only(); err != nil {
			return answer{}, err
		}
		if err := do(r.Context()); err != nil {
			return answer{}, err
		}
		return s.status(r)
	}
}

// stop does not mind a run that has just ended by itself.
func (s *Server) stop(r *request) (answer, error) {
	if _, err := r.only(); err != nil {
		return answer{}, err
	}
	if err := s.controller.Stop(r.Context()); err != nil && !errors.Is(err, run.ErrEnded) {
		return answer{}, err
	}
	// Once this is answered, a script may look for the last row of the log.
	select {
	case <-s.controller.Done():
	case <-r.Context().Done():
	}
	return s.status(r)
}

func (s *Server) step(r *request) (answer, error) {
	if _, err := r.only(); err != nil {
		return answer{}, err
	}
	return answerShown(s.controller.Step(r.Context()))
}

func (s *Server) seek(r *request) (answer, error) {
	args, err := r.only("frame")
	if err != nil {
		return answer{}, err
	}
	if len(args) == 0 {
		return answer{}, refusef(`seek needs a frame, such as {"frame": 1000}`)
	}
	frame, err := args.frame(0)
	if err != nil {
		return answer{}, err
	}
	return answerShown(s.controller.Seek(r.Context(), frame))
}

func answerShown(shown run.Shown, err error) (answer, error) {
	if err != nil {
		return answer{}, err
	}
	return asJSON(shownAnswer(shown))
}

func (s *Server) settings(r *request) (answer, error) {
	plane, err := s.onlyPlane(r, allPlanes)
	if err != nil {
		return answer{}, err
	}
	settings, err := s.controller.Settings(r.Context(), plane)
	if err != nil {
		return answer{}, err
	}
	return asJSON(settings)
}

func (s *Server) change(r *request) (answer, error) {
	args, err := r.arguments()
	if err != nil {
		return answer{}, err
	}
	plane, err := s.plane(args, allPlanes)
	if err != nil {
		return answer{}, err
	}
	tree, err := json.Marshal(args)
	if err != nil {
		return answer{}, err
	}
	overrides, err := profiles.ParseJSON(tree)
	if err != nil {
		return answer{}, err
	}
	changed, err := s.controller.Change(r.Context(), plane, overrides)
	if err == nil {
		s.noteAdjusted(overrides)
	}
	return answerChanged(changed, err)
}

func answerChanged(changed run.Changed, err error) (answer, error) {
	if err != nil {
		return answer{}, err
	}
	return asJSON(changedAnswer{changed.Frame, append([]string{}, changed.Warnings...)})
}
