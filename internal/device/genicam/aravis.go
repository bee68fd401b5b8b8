// Package genicam is the camera that speaks GigE Vision or USB3 Vision. It goes
// through the library Aravis 0.8, which is loaded only when such a camera is asked for.
package genicam

import (
	"errors"
	"sync"
	"unsafe"
)

// An object is a pointer to one of Aravis's, which Go never follows.
type object uintptr

// A glibError is laid out as a GError.
type glibError struct {
	_, _    int32 // its domain and its code
	message *byte
}

// aravis holds the library's functions, under the C names in their tags. All are
// in Aravis 0.8.0 or the GLib beneath it. A gboolean is an int32.
type aravis struct {
	UpdateDeviceList func()              `c:"arv_update_device_list"`
	DeviceCount      func() uint32       `c:"arv_get_n_devices"`
	DeviceID         func(uint32) string `c:"arv_get_device_id"`
	DeviceSerial     func(uint32) string `c:"arv_get_device_serial_nbr"`
	DeviceAddress    func(uint32) string `c:"arv_get_device_address"`
	DeviceProtocol   func(uint32) string `c:"arv_get_device_protocol"`

	NewCamera      func(name string, fault **glibError) object                       `c:"arv_camera_new"`
	Device         func(object) object                                               `c:"arv_camera_get_device"`
	IsGigE         func(object) int32                                                `c:"arv_camera_is_gv_device"`
	IsController   func(device object) int32                                         `c:"arv_gv_device_is_controller"`
	HasFeature     func(c object, feature string, fault **glibError) int32           `c:"arv_camera_is_feature_available"`
	Choices        func(c object, feature string, n *uint32, _ **glibError) **byte   `c:"arv_camera_dup_available_enumerations_as_strings"`
	String         func(c object, feature string, fault **glibError) string          `c:"arv_camera_get_string"`
	SetString      func(c object, feature, value string, fault **glibError)          `c:"arv_camera_set_string"`
	Boolean        func(c object, feature string, fault **glibError) int32           `c:"arv_camera_get_boolean"`
	Float          func(c object, feature string, fault **glibError) float64         `c:"arv_camera_get_float"`
	Integer        func(c object, feature string, fault **glibError) int64           `c:"arv_camera_get_integer"`
	SetInteger     func(c object, feature string, value int64, fault **glibError)    `c:"arv_camera_set_integer"`
	IntegerBounds  func(c object, feature string, least, most *int64, _ **glibError) `c:"arv_camera_get_integer_bounds"`
	IntegerStep    func(c object, feature string, fault **glibError) int64           `c:"arv_camera_get_integer_increment"`
	Execute        func(c object, command string, fault **glibError)                 `c:"arv_camera_execute_command"`
	SetTrigger     func(c object, source string, fault **glibError)                  `c:"arv_camera_set_trigger"`
	Exposure       func(c object, fault **glibError) (microseconds float64)          `c:"arv_camera_get_exposure_time"`
	SetExposure    func(c object, microseconds float64, fault **glibError)           `c:"arv_camera_set_exposure_time"`
	ExposureBounds func(c object, least, most *float64, fault **glibError)           `c:"arv_camera_get_exposure_time_bounds"`
	Payload        func(c object, fault **glibError) uint32                          `c:"arv_camera_get_payload"`

	NewStream  func(c object, callback, data uintptr, fault **glibError) object `c:"arv_camera_create_stream"`
	PushBuffer func(stream, buffer object)                                      `c:"arv_stream_push_buffer"`
	PopBuffer  func(stream object, timeoutUS uint64) object                     `c:"arv_stream_timeout_pop_buffer"`

	NewBuffer     func(size uintptr) object           `c:"arv_buffer_new_allocate"`
	BufferStatus  func(object) int32                  `c:"arv_buffer_get_status"`
	BufferID      func(object) uint64                 `c:"arv_buffer_get_frame_id"`
	BufferArrival func(object) (unixNS int64)         `c:"arv_buffer_get_system_timestamp"`
	BufferWidth   func(object) int32                  `c:"arv_buffer_get_image_width"`
	BufferHeight  func(object) int32                  `c:"arv_buffer_get_image_height"`
	BufferFormat  func(object) uint32                 `c:"arv_buffer_get_image_pixel_format"`
	BufferData    func(b object, size *uintptr) *byte `c:"arv_buffer_get_data"`

	// SetProperty's list of arguments ends at the 0.
	SetProperty func(o object, name string, value, end uintptr) `c:"g_object_set"`
	Release     func(object)                                    `c:"g_object_unref"`
	Free        func(**byte)                                    `c:"g_free"`
	FreeError   func(*glibError)                                `c:"g_error_free"`
}

var loadAravis = sync.OnceValues(func() (*aravis, error) {
	lib := new(aravis)
	return lib, bind(lib, libraryName)
})

// take converts and frees a GError, which may be nil.
func (lib *aravis) take(fault *glibError) error {
	if fault == nil {
		return nil
	}
	defer lib.FreeError(fault)
	return errors.New(goString(fault.message))
}

func goString(text *byte) string {
	length := 0
	for text != nil && *(*byte)(unsafe.Add(unsafe.Pointer(text), length)) != 0 {
		length++
	}
	return string(unsafe.Slice(text, length))
}
