package trigger

import (
	"errors"
	"fmt"
	"io/fs"
	"regexp"
	"slices"
	"strings"
	"syscall"

	"go.bug.st/serial"
	"go.bug.st/serial/enumerator"
)

// Port is a serial port of this computer. All but Name may be empty.
type Port struct {
	Name string
	// USB is the vendor and product number, such as "2341:0043".
	USB          string
	SerialNumber string
	Product      string
}

// String gives what is known of the port on one line.
func (p Port) String() string {
	text := p.Name
	for _, part := range [][2]string{{" ", p.Product}, {" USB ", p.USB}, {" serial number ", p.SerialNumber}} {
		if part[1] != "" {
			text += part[0] + part[1]
		}
	}
	return text
}

// Ports lists the serial ports, those on USB first.
func Ports() ([]Port, error) {
	ports, err := listPorts()
	if err != nil {
		return nil, fmt.Errorf("listing serial ports: %w", err)
	}
	slices.SortStableFunc(ports, func(a, b Port) int { return len(b.USB) - len(a.USB) })
	return ports, nil
}

// Tests replace the operating system here.
var (
	listPorts  = systemPorts
	openSerial = serial.Open
)

func describePorts(ports []Port, err error) string {
	if err != nil {
		return "the ports cannot be listed: " + err.Error()
	}
	if len(ports) == 0 {
		return "no serial port is connected"
	}
	names := make([]string, len(ports))
	for i, port := range ports {
		names[i] = port.String()
	}
	return "connected: " + strings.Join(names, ", ")
}

var deviceName = regexp.MustCompile(`(?i)^COM\d+$|[/\\]`)

// resolvePort turns a USB serial number into a device name.
func resolvePort(want string) (string, error) {
	if deviceName.MatchString(want) {
		return want, nil
	}
	ports, err := listPorts()
	var found []Port
	for _, port := range ports {
		// FTDI's Windows driver appends the channel's letter to the number.
		ftdi := strings.HasPrefix(port.USB, "0403:") && strings.EqualFold(port.SerialNumber, want+"A")
		if ftdi || strings.EqualFold(port.SerialNumber, want) {
			found = append(found, port)
		}
	}
	switch len(found) {
	case 0:
		return "", fmt.Errorf("port %q is neither a device name nor the serial number of a USB port; %s", want, describePorts(ports, err))
	case 1:
		return found[0].Name, nil
	}
	return "", fmt.Errorf("several ports have the serial number %q, so name the device; %s", want, describePorts(found, nil))
}

func openPort(c Config) (serial.Port, error) {
	name, err := resolvePort(c.Port)
	if err != nil {
		return nil, err
	}
	if isUSBTMC(name) {
		return openUSBTMC(name, c.Mode)
	}
	mode := &serial.Mode{BaudRate: c.Baud}
	if c.Mode == Line {
		// Start idle. Other modes must not ask, as a port without modem lines would not open.
		mode.InitialStatusBits = &serial.ModemOutputBits{RTS: c.Line != RTS || c.ActiveLow, DTR: c.Line != DTR || c.ActiveLow}
	}
	port, err := openSerial(name, mode)
	if err != nil {
		return nil, fmt.Errorf("port %s %w", name, explainOpen(err))
	}
	return port, nil
}

func explainOpen(err error) error {
	code := serial.PortErrorCode(-1)
	if portErr, ok := errors.AsType[*serial.PortError](err); ok {
		code = portErr.Code()
	}
	switch {
	case code == serial.PortNotFound || errors.Is(err, fs.ErrNotExist):
		return fmt.Errorf("does not exist; %s", describePorts(listPorts()))
	case code == serial.PortBusy:
		return errors.New("is in use: close the other program, such as Arduino's serial monitor or another slmrun")
	case code == serial.PermissionDenied:
		return errors.New(`may not be opened by this user: run "sudo usermod -aG dialout $USER" and log in again`)
	case strings.Contains(err.Error(), "modem bits"): // the library does not wrap its causes
		return errors.New(`has no RTS and DTR lines, which trigger mode "line" needs`)
	case strings.Contains(err.Error(), syscall.ENOTTY.Error()):
		return errors.New("is not a serial port")
	}
	return fmt.Errorf("cannot be opened: %w", err)
}

func systemPorts() ([]Port, error) {
	details, err := enumerator.GetDetailedPortsList()
	var ports []Port
	for _, d := range details {
		if d.Name == "" { // a device file that the kernel does not know
			continue
		}
		port := Port{Name: d.Name, SerialNumber: d.SerialNumber, Product: d.Product}
		if d.IsUSB {
			port.USB = strings.ToLower(d.VID + ":" + d.PID)
		}
		ports = append(ports, port)
	}
	return ports, err
}
