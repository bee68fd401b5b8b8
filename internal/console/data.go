package console

import (
	"bytes"
	"encoding/json"
	"errors"
	"image"
	"image/png"
	"mime/multipart"
	"net/http"

	"github.com/slmrun/slmrun/internal/console/preview"
	"github.com/slmrun/slmrun/internal/file/npy"
	"github.com/slmrun/slmrun/wrap"
)

const arrayType, imageType = "application/octet-stream", "image/png"

func encodeArray(values []float32, shape ...int) ([]byte, error) {
	var file bytes.Buffer
	file.Grow(4*len(values) + 128)
	err := npy.Write(&file, values, shape...)
	return file.Bytes(), err
}

func (s *Server) phaseArray(r *request) (answer, error) {
	args, err := r.only("plane", "frame")
	if err != nil {
		return answer{}, err
	}
	plane, err := s.plane(args, 1)
	if err != nil {
		return answer{}, err
	}
	frame, err := args.frame(s.controller.Status().Frame)
	if err != nil {
		return answer{}, err
	}
	d := s.controller.Diameters()[plane-1]
	phase := make([]float32, d*d)
	if err := s.controller.Phase(phase, plane, frame); err != nil {
		return answer{}, err
	}
	file, err := encodeArray(phase, d, d)
	return ofFrame(frame, arrayType, file), err
}

// shownGray copies what is on the panel of the plane that a request names.
func (s *Server) shownGray(r *request) (gray *wrap.Frame, frame int64, err error) {
	plane, err := s.onlyPlane(r, 1)
	if err != nil {
		return nil, 0, err
	}
	frames := s.controller.NewFrames()
	if frame, err = s.controller.Frames(frames); err != nil {
		return nil, 0, err
	}
	layout, err := s.controller.Layout(r.Context(), frame)
	if err != nil {
		return nil, 0, err
	}
	return frames[layout.Planes[plane-1].Panel], frame, nil
}

func (s *Server) grayArray(r *request) (answer, error) {
	gray, frame, err := s.shownGray(r)
	if err != nil {
		return answer{}, err
	}
	return arrayOf(frame, gray.Pix, gray.Height, gray.Width, gray.Bits), nil
}

// cameraArray gives the latest image that was stored, in the camera's own counts.
func (s *Server) cameraArray(r *request) (answer, error) {
	if _, err := r.only(); err != nil {
		return answer{}, err
	}
	latest := s.controller.CameraImage()
	img := latest.Image
	if img == nil {
		return answer{}, failf(http.StatusConflict, "no image has been taken yet; that needs a camera.kind, and a frame to have been shown")
	}
	return arrayOf(latest.Frame, img.Pix, img.Height, img.Width, img.Bits), nil
}

func arrayOf(frame int64, pixels []byte, rows, columns, bits int) answer {
	header := npy.Header[uint8]
	if bits > 8 {
		header = npy.Header[uint16]
	}
	return ofFrame(frame, arrayType, append(header(rows, columns), pixels...))
}

// hologramImage keeps every pixel and every gray level.
func (s *Server) hologramImage(r *request) (answer, error) {
	gray, frame, err := s.shownGray(r)
	if err != nil {
		return answer{}, err
	}
	bounds := image.Rect(0, 0, gray.Width, gray.Height)
	var picture image.Image = &image.Gray{Pix: gray.Pix, Stride: gray.Width, Rect: bounds}
	if gray.Bits > 8 {
		for i := 0; i < len(gray.Pix); i += 2 { // PNG is big-endian
			gray.Pix[i], gray.Pix[i+1] = gray.Pix[i+1], gray.Pix[i]
		}
		picture = &image.Gray16{Pix: gray.Pix, Stride: 2 * gray.Width, Rect: bounds}
	}
	var file bytes.Buffer
	err = (&png.Encoder{CompressionLevel: png.NoCompression}).Encode(&file, picture)
	return ofFrame(frame, imageType, file.Bytes()), err
}

func (s *Server) currentView(r *request) (*preview.View, error) {
	plane, err := s.onlyPlane(r, 1)
	if err != nil {
		return nil, err
	}
	return s.previews.Current(r.Context(), plane)
}

func (s *Server) previewImage(name string) handler {
	return func(r *request) (answer, error) {
		view, err := s.currentView(r)
		if err != nil {
			return answer{}, err
		}
		if view.Images[name] == nil {
			return answer{}, failf(http.StatusConflict, "%s", view.FarField.Error)
		}
		return ofFrame(view.Frame, imageType, view.Images[name]), nil
	}
}

// view sends the page all its pictures and their scales at once, so that they
// are always of one frame.
func (s *Server) view(r *request) (answer, error) {
	view, err := s.currentView(r)
	if err != nil {
		return answer{}, err
	}
	scales, err := json.Marshal(view)
	if err != nil {
		return answer{}, err
	}
	size := maxHeaderBytes
	for _, file := range view.Images {
		size += len(file)
	}
	body := bytes.NewBuffer(make([]byte, 0, size))
	form := multipart.NewWriter(body)
	for name, file := range view.Images {
		part, err := form.CreateFormFile(name, name+".png")
		if err != nil {
			return answer{}, err
		}
		_, _ = part.Write(file) // to memory
	}
	err = errors.Join(form.WriteField("view", string(scales)), form.Close())
	return ofFrame(view.Frame, form.FormDataContentType(), body.Bytes()), err
}
