package pairing

// findDark marks the images that have no light, and those that have under a third of that
// of a series whose light is steady. Turbulence moves light and takes none away, but a long
// path or a small sensor can make deep fades, which belong to the figures.
func (m *matcher) findDark(images []int) {
	light := func(i int) float64 { return float64(m.glimpses[i].light) }
	// usual holds even if most of the images are dark.
	usual := func(images []int) (level, deviation float64) {
		lights := valuesOf(images, light)
		top := quantile(lights, 0.95)
		return middle(those(lights, func(v float64) bool { return v >= top/4 }))
	}
	shown := func(i int) Frame { return m.Frames[min(max(m.Images[i].Shows, 0), len(m.Frames)-1)] }
	mark := func(i int, level, limit float64) {
		if level > 8*float64(m.glimpses[i].noise) && light(i) < limit {
			m.Images[i].State = Dark
		}
	}
	read := those(images, func(i int) bool { return m.Images[i].State != Unread })
	for _, ofModes := range groups(read, func(i int) int32 { return shown(i).Modes }) {
		level, _ := usual(ofModes)
		for _, i := range ofModes {
			m.Images[i].Light = float32(light(i) / level)
			mark(i, level, min(level/100+4*float64(m.glimpses[i].noise), level/10))
		}
		type kind struct {
			series int32
			flat   bool
		}
		for _, like := range groups(ofModes, func(i int) kind { return kind{shown(i).Series, shown(i).Screen == Flat} }) {
			level, deviation := usual(like)
			for _, i := range like {
				if noise := float64(m.glimpses[i].noise); len(like) >= fewestSteps || shown(i).Screen == Flat {
					mark(i, level, min(level/3, level-6*max(deviation, noise)))
				}
			}
		}
	}
}
