package modes

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"regexp"
	"strconv"
	"strings"
)

var fileName = regexp.MustCompile(`(?s)\.[A-Za-z][A-Za-z0-9]+(::.*)?$`)

// NamesFile reports whether an entry of a list of modes is a file, such as
// "field.npy" or "fields.mat::a", and not a formula.
func NamesFile(entry string) bool { return fileName.MatchString(entry) }

// maxFormula is the greatest length of a formula, in bytes.
const maxFormula = 4096

var token = regexp.MustCompile(`(?s)(\d+\.?\d*|\.\d+)(e[-+]?\d+)?|\pL+|\S`)

// Parse reads "plane", or a sum of Gaussian, LG(l=,p=), HG(m=,n=) and BG(l=,k=)
// with complex weights, such as "LG(l=1) + exp(i*pi/4)*LG(l=-1)/2". Case and
// spaces do not matter.
func Parse(formula string) (Mode, error) {
	if len(formula) > maxFormula {
		return Mode{}, fmt.Errorf("it has %d characters, and the limit is %d; give such a field as a file", len(formula), maxFormula)
	}
	formula = strings.NewReplacer("−", "-", "ℓ", "l", "π", "pi", "·", "*").Replace(strings.ToLower(formula))
	if strings.TrimSpace(formula) == "plane" {
		return Mode{}, nil
	}
	p := parser{tokens: token.FindAllString(formula, -1)}
	sum := p.sum()
	mode := Mode{sum.terms}
	switch {
	case len(p.tokens) > 0:
		p.expected("+, -, * or /")
	case sum.terms == nil:
		p.failf("it names no beam")
	}
	if p.err != nil {
		return Mode{}, p.err
	}
	return mode, mode.normalise()
}

// normalise scales the largest weight to 1, and refuses a sum that has no light.
func (m Mode) normalise() error {
	var largest, reach float64
	for _, t := range m.terms {
		largest, reach = max(largest, cmplx.Abs(t.weight)), max(reach, t.radius)
	}
	if !(largest <= math.MaxFloat64) {
		return errors.New("a weight is not a finite number")
	}
	for i := range m.terms {
		m.terms[i].weight /= complex(largest, 0)
	}
	if largest == 0 || len(m.terms) > 1 && !(m.powerBetween(0, reach) > 0) {
		return errors.New("its terms add up to nothing")
	}
	return nil
}

// A value is a sum of shapes or, if it has no terms, a number.
type value struct {
	number complex128
	terms  []term
}

func (v value) times(factor complex128) value {
	v.number *= factor
	for i := range v.terms {
		v.terms[i].weight *= factor
	}
	return v
}

// A parser descends through sum, product and factor. Its first error drops the
// remaining tokens, which ends every loop.
type parser struct {
	tokens []string
	err    error
}

func (p *parser) failf(format string, args ...any) value {
	if p.err == nil {
		p.err = fmt.Errorf(format, args...)
	}
	p.tokens = nil
	return value{}
}

func (p *parser) expected(what string) value {
	if len(p.tokens) == 0 {
		return p.failf("it ends where %s should follow", what)
	}
	return p.failf("it has %q where %s should be", p.tokens[0], what)
}

// peek returns the next token, or "" at the end.
func (p *parser) peek() string {
	if len(p.tokens) == 0 {
		return ""
	}
	return p.tokens[0]
}

// take passes over the next token if it is the one given.
func (p *parser) take(token string) bool {
	if p.peek() != token {
		return false
	}
	p.tokens = p.tokens[1:]
	return true
}

func (p *parser) need(token string) {
	if !p.take(token) {
		p.expected(strconv.Quote(token))
	}
}

func (p *parser) sum() value {
	sum := p.product()
	for p.peek() == "+" || p.peek() == "-" {
		next := p.product() // with its sign
		if (sum.terms == nil) != (next.terms == nil) {
			return p.failf("it adds a number to a beam")
		}
		sum = value{sum.number + next.number, append(sum.terms, next.terms...)}
	}
	return sum
}

func (p *parser) product() value {
	product := p.factor()
	for p.peek() == "*" || p.peek() == "/" {
		divides := !p.take("*") && p.take("/")
		switch next := p.factor(); {
		case next.terms != nil && (divides || product.terms != nil):
			return p.failf("it multiplies or divides by a beam, and beams can only be added")
		case divides:
			product = product.times(1 / next.number)
		case next.terms != nil:
			product = next.times(product.number)
		default:
			product = product.times(next.number)
		}
	}
	return product
}

func (p *parser) factor() value {
	name := p.peek()
	if family, ok := families[name]; ok {
		p.take(name)
		return p.beam(family)
	}
	switch {
	case p.take("+"):
		return p.factor()
	case p.take("-"):
		return p.factor().times(-1)
	case p.take("("):
		inner := p.sum()
		p.need(")")
		return inner
	case p.take("i"), p.take("j"):
		return value{number: 1i}
	case p.take("pi"):
		return value{number: math.Pi}
	case p.take("exp"):
		return value{number: cmplx.Exp(p.argument(name))}
	case p.take("sqrt"):
		return value{number: cmplx.Sqrt(p.argument(name))}
	}
	number, err := strconv.ParseFloat(name, 64)
	if err != nil {
		return p.expected("Gaussian, LG, HG, BG or a number")
	}
	p.take(name)
	if p.take("i") || p.take("j") {
		return value{number: complex(0, number)}
	}
	return value{number: complex(number, 0)}
}

func (p *parser) argument(function string) complex128 {
	p.need("(")
	inner := p.sum()
	p.need(")")
	if inner.terms != nil {
		p.failf("%s takes a number, not a beam", function)
	}
	return inner.number
}
