package job

import "fmt"

// An Event is news from a job, which it can put in words. One of a type that is not
// defined here is a finding: a part of the result that is known early.
type Event interface{ fmt.Stringer }

// A Warning tells of something that may spoil the result.
type Warning string

// A Note says what is going on. A Remark is one that only a person who watches wants.
type (
	Note   string
	Remark string
)

// A Picture is the path of one that was drawn for people.
type Picture string

// Progress says how far a task has come. Each begins with none done.
type Progress struct {
	Task        string
	Done, Total int64
}

func (w Warning) String() string  { return "warning: " + string(w) }
func (n Note) String() string     { return string(n) }
func (r Remark) String() string   { return string(r) }
func (p Picture) String() string  { return "picture " + string(p) }
func (p Progress) String() string { return fmt.Sprintf("%s: %d of %d", p.Task, p.Done, p.Total) }

// Send returns once the listener has taken the event.
func (j *Job) Send(e Event) {
	j.sending.Lock()
	defer j.sending.Unlock()
	j.listen(e)
}

// Warn sends a Warning for each.
func (j *Job) Warn(warnings ...string) {
	for _, warning := range warnings {
		j.Send(Warning(warning))
	}
}

// Notef sends a Note.
func (j *Job) Notef(format string, args ...any) { j.Send(Note(fmt.Sprintf(format, args...))) }

// Begin announces a task, and returns the function that reports its Progress.
func (j *Job) Begin(task string, total int64) (progress func(done int64)) {
	progress = func(done int64) { j.Send(Progress{task, done, total}) }
	progress(0)
	return progress
}
