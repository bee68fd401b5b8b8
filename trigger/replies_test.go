package trigger

import (
	"strings"
	"testing"
)

func split(text string) (replies []reply) {
	var s splitter
	for _, b := range []byte(text) {
		if r, ok := s.feed(b); ok && r.kind != unknown {
			r.text = ""
			replies = append(replies, r)
		}
	}
	return replies
}

func TestReplies(t *testing.T) {
	for text, want := range map[string]reply{
		"D 1000000000000\r\n": {kind: done, number: 1e12},
		"boot\xff\x00D 7\n":   {kind: done, number: 7},
		"D 7\xfe\n":           {kind: done, number: 7},
		"E 7 too hot\n":       {kind: refusal, number: 7},
		"SLMTRIG 1\n":         {kind: greeting, number: 1},
		"N\n":                 {kind: request},
		" +1.25E-03\r\n":      {kind: reading, value: 1.25e-3},
		"-20.5\r":             {kind: reading, value: -20.5},
		"*1.300E-5\r\n":       {kind: reading, value: 1.3e-5},
		"* 2\r":               {kind: reading, value: 2},
		"*OVER\r\n":           {kind: reading, value: 9.9e37},
	} {
		if got := split(text); len(got) != 1 || got[0] != want {
			t.Errorf("%q: %+v", text, got)
		}
	}
	for _, text := range []string{"D 7", "D\n", "D 7x\n", "D 7 8\n", "XD 7\n", "D 1\xff2\n", "NO\n", "5\xff2\n", "\xff12\n", "NaN\n", "*\r\n", "?UNKNOWN COMMAND\r\n", "inf\n",
		"D 7" + strings.Repeat(" ", 300) + "x\n"} {
		if got := split(text); got != nil {
			t.Errorf("%q: %+v", text, got)
		}
	}
}

func FuzzReplies(f *testing.F) {
	f.Add("D 3\r\nE 4 x\n\xff1.5\nSLMTRIG")
	f.Fuzz(func(t *testing.T, noise string) {
		got := split(noise + "\nD 42\n")
		if len(got) == 0 || got[len(got)-1] != (reply{kind: done, number: 42}) {
			t.Errorf("the reply after the noise is lost: %+v", got)
		}
	})
}
