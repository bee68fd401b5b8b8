package trigger

import (
	"math"
	"strconv"
	"strings"
	"time"
)

type replyKind int

const (
	unknown  replyKind = iota
	greeting           // SLMTRIG <version>
	done               // D <frame>
	refusal            // E <frame> <text>
	request            // N
	reading            // a number
)

// reply is a line from the device.
type reply struct {
	kind   replyKind
	number int64 // the frame or the version
	value  float64
	text   string // a refusal's reason, else the whole line
	at     time.Time
}

const maxLine = 256

// splitter finds replies in a stream of bytes that may hold noise.
type splitter struct {
	line []byte
	// A run of unprintable bytes ends what came before it, unless the line ends there too.
	afterNoise, noisy, tooLong bool
}

// feed takes a byte, and returns a reply if it ends a line.
func (s *splitter) feed(b byte) (reply, bool) {
	switch {
	case b == '\n' || b == '\r': // some meters end a line with CR alone
		r := parseReply(string(s.line))
		// A frame number is checked against the one sent, but nothing would
		// show that noise had eaten a digit of a reading.
		if s.tooLong || s.noisy && r.kind == reading {
			r.kind = unknown
		}
		*s = splitter{line: s.line[:0]}
		return r, true
	case b > '~' || b < ' ' && b != '\t':
		s.afterNoise, s.noisy = true, true
	case s.afterNoise:
		*s = splitter{line: append(s.line[:0], b), noisy: true}
	case len(s.line) == maxLine:
		s.tooLong = true
	default:
		s.line = append(s.line, b)
	}
	return reply{}, false
}

// overRange is what a SCPI meter answers when the light is above its range.
const overRange = 9.9e37

// parseReading takes a number alone. Ophir's meters put * before it, and answer
// *OVER above their range.
func parseReading(line string) (value float64, ok bool) {
	text := strings.TrimSpace(strings.TrimPrefix(strings.TrimSpace(line), "*"))
	if strings.EqualFold(text, "over") {
		return overRange, true
	}
	value, err := strconv.ParseFloat(text, 64)
	return value, err == nil && !math.IsNaN(value) && !math.IsInf(value, 0)
}

func parseReply(line string) reply {
	r := reply{text: line}
	words := strings.Fields(line)
	if value, ok := parseReading(line); ok {
		r.kind, r.value = reading, value
		return r
	}
	if len(words) == 1 && words[0] == "N" {
		r.kind = request
	}
	if len(words) < 2 {
		return r
	}
	number, err := strconv.ParseInt(words[1], 10, 64)
	r.number = number
	switch {
	case err != nil:
	case words[0] == "SLMTRIG":
		r.kind = greeting
	case words[0] == "D" && len(words) == 2:
		r.kind = done
	case words[0] == "E":
		r.kind, r.text = refusal, strings.Join(words[2:], " ")
	}
	return r
}
