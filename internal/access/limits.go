package access

// Limits on records and on what one request may ask of them.
const (
	MaxKeyLength               = 255
	MaxTextLength              = 2000
	MaxUserTypeCodeLength      = 8
	MaxObjectDescriptionLength = 30
	MaxActionsPerObject        = 1000
	MaxNesting                 = 32
	MaxPageSize                = 1000
	MaxChecks                  = 10000
	MaxSharees                 = 10000
	MaxResourcesPerPut         = 10000
)

// maxKeyBytes is enough for any spelling of a key. A longer text names nothing, and is not worth normalizing.
const maxKeyBytes = 8 * MaxKeyLength
