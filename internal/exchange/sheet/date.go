package sheet

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// Dates reads the dates of one column. Show it every cell first: one 24/03/2027 settles what 03/04/2027 means.
type Dates struct {
	dayFirst, monthFirst bool
}

var (
	timeOfDay = regexp.MustCompile(
		`(?:t|,? +(?:at +)?)(\d{1,2}):(\d\d)(?::(\d\d)([.,]\d{1,9})?)? *([ap]\.?m\.?)? *(?:z|utc|gmt)? *(?:([+-])(\d\d):?(\d\d)?)?$`)
	yearFirst   = regexp.MustCompile(`^(\d{4})(?:[-/.](\d{1,2})[-/.](\d{1,2})|(\d\d)(\d\d))$`)
	yearLast    = regexp.MustCompile(`^(\d{1,2})[-/.] ?(\d{1,2})[-/.] ?(\d{4})$`)
	dateWord    = regexp.MustCompile(`\pL+|\d+`)
	shortYear   = regexp.MustCompile(`^\d{1,2}[-/. ](\d{1,2}|\pL+)[-/. ]\d\d$`)
	serialDate  = regexp.MustCompile(`^\d{5}([.,]\d+)?$`)
	fillerWords = regexp.MustCompile(`^(st|nd|rd|th|of|de|er|(mon|tues?|wed(nes)?|thu(rs)?|fri|sat(ur)?|sun)(day)?)$`)
)

// English, Dutch, German, French and Spanish. Any start of three letters or more that fits one month is enough.
var monthNames = [12]string{
	"january januari januar janvier enero jänner",
	"february februari februar février febrero",
	"march maart mrt märz mrz mars marzo",
	"april avril abril",
	"may mei mai mayo",
	"june juni juin junio",
	"july juli juillet julio",
	"august augustus août agosto",
	"september septembre septiembre",
	"october oktober octobre octubre",
	"november novembre noviembre",
	"december dezember décembre diciembre",
}

// Observe notes whether the cell can only have its day, or only its month, in front.
func (d *Dates) Observe(cell string) {
	if len(cell) < 8 || cell[4] == '-' && cell[7] == '-' {
		return
	}
	date, _ := cutTime(cell)
	if parts := yearLast.FindStringSubmatch(date); parts != nil {
		first, second := number(parts[1]), number(parts[2])
		d.dayFirst = d.dayFirst || first > 12 && second <= 12
		d.monthFirst = d.monthFirst || second > 12 && first <= 12
	}
}

// Parse returns the instant in UTC. No time of day means 00:00, and no offset means UTC.
func (d *Dates) Parse(cell string) (time.Time, error) {
	if instant, err := time.Parse(time.RFC3339, cell); err == nil {
		return inRange(instant, cell)
	}
	date, clock := cutTime(cell)
	year, month, day, err := d.calendarDay(date)
	if err != nil {
		return time.Time{}, fmt.Errorf("%s %w", Quote(cell), err)
	}
	midnight := time.Date(year, time.Month(month), day, 0, 0, 0, 0, time.UTC)
	elapsed, ok := sinceMidnightUTC(clock)
	if !ok || midnight.Day() != day || int(midnight.Month()) != month {
		return time.Time{}, fmt.Errorf("%s is not a day or time that exists", Quote(cell))
	}
	return inRange(midnight.Add(elapsed), cell)
}

// inRange keeps out year 1, which programs write for "no date" and Go takes for the same.
func inRange(instant time.Time, cell string) (time.Time, error) {
	instant = instant.UTC()
	if instant.Year() < 2 || instant.Year() > 9999 {
		return time.Time{}, fmt.Errorf("%s is out of range; leave the cell empty for no date", Quote(cell))
	}
	return instant.Truncate(time.Microsecond), nil
}

func cutTime(cell string) (date string, clock []string) {
	cell = strings.Join(strings.Fields(strings.ToLower(cell)), " ")
	clock = timeOfDay.FindStringSubmatch(cell)
	if clock != nil {
		cell = strings.TrimSuffix(cell, clock[0])
	}
	return cell, clock
}

func (d *Dates) calendarDay(date string) (year, month, day int, err error) {
	if parts := yearFirst.FindStringSubmatch(date); parts != nil {
		return number(parts[1]), number(parts[2] + parts[4]), number(parts[3] + parts[5]), nil
	}
	if parts := yearLast.FindStringSubmatch(date); parts != nil {
		first, second, year := number(parts[1]), number(parts[2]), number(parts[3])
		switch {
		case first > 12 || first == second:
			return year, second, first, nil
		case second > 12:
			return year, first, second, nil
		case d.dayFirst == d.monthFirst:
			return 0, 0, 0, fmt.Errorf(
				"has the day or the month first, and the rest of the column does not settle which; write %04d-%02d-%02d or %04[1]d-%02[3]d-%02[2]d",
				year, second, first)
		case d.dayFirst:
			return year, second, first, nil
		}
		return year, first, second, nil
	}
	if year, month, day, ok := spelledOut(date); ok {
		return year, month, day, nil
	}
	reason := "is not a date"
	if shortYear.MatchString(date) {
		reason = "has a year of two digits"
	} else if serialDate.MatchString(date) {
		reason = "looks like a spreadsheet's serial number, in a cell that is not formatted as a date"
	}
	return 0, 0, 0, fmt.Errorf("%s; write a date like 2027-03-24 or 2027-03-24T17:00:00+01:00", reason)
}

func spelledOut(date string) (year, month, day int, ok bool) {
	for _, word := range dateWord.FindAllString(date, -1) {
		switch n := number(word); {
		case fillerWords.MatchString(word):
		case n > 0 && len(word) == 4 && year == 0:
			year = n
		case n > 0 && len(word) <= 2 && day == 0:
			day = n
		case month == 0 && monthNamed(word) > 0:
			month = monthNamed(word)
		default:
			return 0, 0, 0, false
		}
	}
	return year, month, day, year > 0 && month > 0 && day > 0
}

func monthNamed(word string) (month int) {
	for i, names := range monthNames {
		if len(word) >= 3 && strings.Contains(" "+names, " "+word) {
			if month != 0 {
				return 0
			}
			month = i + 1
		}
	}
	return month
}

// sinceMidnightUTC takes the groups of timeOfDay.
func sinceMidnightUTC(clock []string) (time.Duration, bool) {
	if clock == nil {
		return 0, true
	}
	hour, minute, second := number(clock[1]), number(clock[2]), number(clock[3])
	offset := number(clock[7])*60 + number(clock[8])
	if hour > 23 || minute > 59 || second > 59 || offset > 18*60 || clock[5] != "" && hour > 12 {
		return 0, false
	}
	if clock[5] != "" {
		hour %= 12
		if clock[5][0] == 'p' {
			hour += 12
		}
	}
	if clock[6] == "-" {
		offset = -offset
	}
	nanoseconds := number((clock[4] + "0000000000")[1:10])
	return time.Duration((hour*60+minute-offset)*60+second)*time.Second + time.Duration(nanoseconds), true
}

// number is 0 for a group that did not match.
func number(digits string) int {
	n, _ := strconv.Atoi(digits)
	return n
}
