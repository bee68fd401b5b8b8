package profiles

// Tag puts each frame's number into the light: a grating in a ring round the aperture
// sends the beam's skirt to one of nine spots on the camera.
type Tag struct {
	Enabled bool `key:"enabled" help:"the ring carries each frame's [tag](proof.md#tags), and a run stores only images that show it. <slmrun calibrate tag> sets all three"`
	WidthPx int  `key:"width_px" range:"[1,16384]" help:"of the ring, which begins at the aperture's rim and ends at the panel's edge if that is nearer"`
	// Spots are in cycles a pixel along a row and down a column, as in Camera.AxesPx.
	Spots *[9][2]float64 `key:"spots" range:"[-0.5,0.5]" help:"the nine gratings, in cycles a pixel along a row and down a column"`
}

func (t *Tag) settle(s *Settings, _ warner) error {
	if t.Enabled && (t.WidthPx == 0 || t.Spots == nil) {
		return s.Errorf("tag.enabled", `needs tag.width_px and tag.spots, which "slmrun calibrate tag" finds`)
	}
	return nil
}
