package access

// Restriction is what holds an account back.
type Restriction string

// The restrictions. All but the last disable the account.
const (
	Locked        Restriction = "LOCKED"
	Inactive      Restriction = "INACTIVE"
	NotValidated  Restriction = "NOT_VALIDATED"
	Archived      Restriction = "ARCHIVED"
	NotYetValid   Restriction = "NOT_YET_VALID"
	NoLongerValid Restriction = "NO_LONGER_VALID"
	OverridesOnly Restriction = "OVERRIDES_ONLY"
)

// disabledBy is empty for an enabled account. Like every expiry, ValidTo excludes its own instant.
func (s AccountStatus) disabledBy(now Instant) Restriction {
	switch {
	case s.AccountLocked:
		return Locked
	case !s.Active:
		return Inactive
	case !s.Validated:
		return NotValidated
	case s.Archived:
		return Archived
	case now < s.ValidFrom:
		return NotYetValid
	case s.ValidTo.Passed(now):
		return NoLongerValid
	}
	return ""
}

var disabledReasons = map[Restriction]string{
	Locked: "is locked", Inactive: "is not active", NotValidated: "is not validated", Archived: "is archived",
	NotYetValid: "is not valid yet", NoLongerValid: "is no longer valid",
}

// DisabledReason says why the account is not enabled, or is empty when it is.
func (s AccountStatus) DisabledReason(now Instant) string { return disabledReasons[s.disabledBy(now)] }
