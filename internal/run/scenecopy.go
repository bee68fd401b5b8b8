package run

import (
	"sync"

	"github.com/slmrun/slmrun/internal/scene"
	"github.com/slmrun/slmrun/profiles"
)

// A sceneCopy is a second scene that follows a run's changes, for goroutines other
// than the producer. The producer's own is frames ahead, and going back would
// cost it its tiles. The copy is built when it is first used.
type sceneCopy struct {
	settings *profiles.Settings
	options  scene.Options

	using sync.Mutex
	scene *scene.Scene

	noting  sync.Mutex        // apart from using, so that the presenter never waits
	changes []profiles.Change // that scene has yet to take
}

func (m *sceneCopy) note(change profiles.Change) {
	m.noting.Lock()
	defer m.noting.Unlock()
	m.changes = append(m.changes, change)
}

// use lends the scene, with every change so far.
func (m *sceneCopy) use(read func(*scene.Scene) error) (err error) {
	m.using.Lock()
	defer m.using.Unlock()
	if m.scene == nil {
		if m.scene, err = scene.New(m.settings, m.options); err != nil {
			return err
		}
	}
	m.noting.Lock()
	changes := m.changes
	m.noting.Unlock()
	for _, change := range changes {
		if _, err := m.scene.Change(change); err != nil {
			return err
		}
		m.noting.Lock()
		m.changes = m.changes[1:]
		m.noting.Unlock()
	}
	return read(m.scene)
}
