package discover

import (
	"errors"
	"fmt"
	"regexp"
	"strings"
	"unicode/utf16"
)

// The layout of a class file is in chapter 4 of the Java Virtual Machine Specification.
const (
	classMagic = 0xCAFEBABE

	tagText   = 1
	tagLong   = 5
	tagDouble = 6
	tagClass  = 7

	flagInterface = 0x0200
	flagAbstract  = 0x0400
	flagSynthetic = 0x1000
	flagEnum      = 0x4000
	flagModule    = 0x8000
)

// constantSizes has the bytes that follow each tag of a constant that we only step over.
var constantSizes = map[int]int{
	3: 4, 4: 4, tagLong: 8, tagDouble: 8, 8: 2, 9: 4, 10: 4, 11: 4, 12: 4, 15: 3, 16: 2, 17: 4, 18: 4, 19: 2, 20: 2,
}

// Compilers number anonymous and local classes, so their names change from build to build.
var numbered = regexp.MustCompile(`\$[0-9]`)

type class struct {
	name  string // as Class.getName gives it
	flags int
}

func (s *scanner) scanClass(data []byte) error {
	found, err := parseClass(data)
	if err != nil {
		return fmt.Errorf("the class file is damaged (%w)", err)
	}
	s.sources++
	if found.flags&(flagInterface|flagAbstract|flagSynthetic|flagEnum|flagModule) == 0 &&
		!numbered.MatchString(found.name) {
		s.names = append(s.names, found.name)
	}
	return nil
}

var errTruncated = errors.New("it is cut short")

// parseClass walks the whole file, though the name comes early, to notice one that is incomplete.
func parseClass(data []byte) (class, error) {
	in := cursor{rest: data}
	if in.number(4) != classMagic {
		return class{}, errors.New("it does not start like one")
	}
	in.take(4) // version

	texts, classes := map[int][]byte{}, map[int]int{}
	for index, count := 1, in.short(); index < count; index++ {
		switch tag := int(in.number(1)); {
		case in.overrun:
			return class{}, errTruncated
		case tag == tagText:
			texts[index] = in.take(in.number(2))
		case tag == tagClass:
			classes[index] = in.short()
		case constantSizes[tag] == 0:
			return class{}, fmt.Errorf("it has a constant of the unknown kind %d", tag)
		default:
			in.take(int64(constantSizes[tag]))
			if tag == tagLong || tag == tagDouble {
				index++ // These fill two places.
			}
		}
	}

	flags, self := in.short(), in.short()
	in.take(2)                // superclass
	in.take(2 * in.number(2)) // interfaces
	for range 2 {             // fields, then methods
		for range in.short() {
			in.take(6)
			in.skipAttributes()
		}
	}
	in.skipAttributes()
	if in.overrun {
		return class{}, errTruncated
	}

	name, ok := decodeModifiedUTF8(texts[classes[self]])
	if !ok || name == "" || strings.ContainsFunc(name, isUnreadable) {
		return class{}, errors.New("it has no readable name")
	}
	return class{strings.ReplaceAll(name, "/", "."), flags}, nil
}

// A cursor gives zeros once it has run past the end, so that one check can follow many reads.
type cursor struct {
	rest    []byte
	overrun bool
}

func (c *cursor) take(size int64) []byte {
	if size > int64(len(c.rest)) {
		c.rest, c.overrun = nil, true
		return nil
	}
	taken := c.rest[:size]
	c.rest = c.rest[size:]
	return taken
}

func (c *cursor) number(size int64) (value int64) {
	for _, b := range c.take(size) {
		value = value<<8 | int64(b)
	}
	return value
}

func (c *cursor) short() int { return int(c.number(2)) }

func (c *cursor) skipAttributes() {
	for range c.short() {
		c.take(2)
		c.take(c.number(4))
	}
}

// decodeModifiedUTF8 reads Java's variant, which encodes UTF-16 units and not characters.
func decodeModifiedUTF8(data []byte) (string, bool) {
	var units []uint16
	for len(data) > 0 {
		unit, size := uint16(data[0]), 1
		switch {
		case unit&0xE0 == 0xC0:
			unit, size = unit&0x1F, 2
		case unit&0xF0 == 0xE0:
			unit, size = unit&0x0F, 3
		case unit >= 0x80:
			return "", false
		}
		if len(data) < size {
			return "", false
		}
		for _, b := range data[1:size] {
			if b&0xC0 != 0x80 {
				return "", false
			}
			unit = unit<<6 | uint16(b&0x3F)
		}
		units, data = append(units, unit), data[size:]
	}
	return string(utf16.Decode(units)), true
}
