// Package guess finds the key, flag or command that a user meant by an unknown word.
package guess

import (
	"cmp"
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"
)

// A Candidate is a known name, which may be dotted, and other words for the same thing.
type Candidate struct {
	Name     string
	Synonyms []string
}

// A Match says how well a word fits a candidate. Less is better.
type Match int

// The kinds of match, from the best to none.
const (
	sameName    Match = iota * 10
	typoOfTable       // before the last dot
	sameSynonym       // in the same case, as L0 and l0 differ
	SameWord          // the last part of the name, or a synonym
	beginning
	typoOfWord
	sharedWord
	None
)

// Best returns the candidates that fit a word best, in their own order, and how well they do.
func Best(word string, candidates []Candidate) (names []string, best Match) {
	best = None
	for _, c := range candidates {
		switch match := c.match(word); {
		case match < best:
			names, best = []string{c.Name}, match
		case match == best && match < None:
			names = append(names, c.Name)
		}
	}
	return names, best
}

func (c Candidate) match(typed string) Match {
	word, name := fold(typed), fold(c.Name)
	table, last := split(word)
	ownTable, ownLast := split(name)
	if squeeze(word) == squeeze(name) {
		return sameName
	}
	if edits, ok := typo(word, name); ok && table != "" && ownTable != "" && last == ownLast {
		return typoOfTable + edits
	}
	best := None
	if _, typedLast := split(typed); slices.Contains(c.Synonyms, typedLast) && typedLast != strings.ToLower(typedLast) {
		best = sameSynonym
	}
	for _, known := range append([]string{ownLast}, c.Synonyms...) {
		// A short synonym in capitals is a symbol, whose case matters.
		if len(known) > 2 || known == strings.ToLower(known) {
			best = min(best, matchWord(last, fold(known)))
		}
		if table != "" && squeeze(word) == squeeze(known) {
			return sameSynonym
		}
	}
	if best < None && table != "" && table != ownTable {
		best += 5 // the table that the user named goes first
	}
	return best
}

func matchWord(word, known string) Match {
	edits, isTypo := typo(word, known)
	words := strings.Split(word, "_")
	switch {
	case squeeze(word) == squeeze(known):
		return SameWord
	case strings.HasPrefix(known, word+"_"):
		return beginning
	case len(word) >= 3 && strings.HasPrefix(known, word):
		return beginning + 1
	case isTypo:
		return typoOfWord + edits
	case len(known) >= 2 && words[0] == known:
		return sharedWord
	case len(known) >= 2 && slices.Contains(words, known):
		return sharedWord + 1
	}
	return None
}

// typo allows one slip in a word of three letters or more, and two from six on.
// Swapping two neighbours is one slip.
func typo(word, known string) (edits Match, ok bool) {
	if len(word) > 2*len(known) {
		return 0, false
	}
	distance := levenshtein.ComputeDistance(word, known)
	for i := 1; distance == 2 && len(word) == len(known) && i < len(word); i++ {
		if word[:i-1]+word[i:i+1]+word[i-1:i]+word[i+1:] == known {
			distance = 1
		}
	}
	allowed := min(len(word), len(known)) / 3
	return Match(distance), distance <= min(allowed, 2)
}

var (
	separators = strings.NewReplacer("-", "_", " ", "_", "/", "_")
	marks      = strings.NewReplacer("_", "", ".", "")
)

func fold(word string) string    { return separators.Replace(strings.ToLower(word)) }
func squeeze(word string) string { return marks.Replace(fold(word)) }

func split(name string) (table, last string) {
	at := strings.LastIndex(name, ".")
	return name[:max(at, 0)], name[at+1:]
}

// Nearest returns the name that is nearest to a word, however far that is.
func Nearest(word string, names []string) string {
	candidates := make([]Candidate, len(names))
	for i, name := range names {
		candidates[i].Name = name
	}
	if best, _ := Best(word, candidates); best != nil {
		return best[0]
	}
	word = fold(word)
	return slices.MinFunc(names, func(a, b string) int {
		return cmp.Compare(levenshtein.ComputeDistance(word, a), levenshtein.ComputeDistance(word, b))
	})
}
