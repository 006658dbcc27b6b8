package gqlexec

import "time"

// The limits on one request. docs/limits.md lists them all.
const (
	// SmallBody is all that a guest may send, and what anyone may send or get without counting against Limits.Memory.
	SmallBody = 64 << 10
	MaxBody   = 32 << 20
	// maxSubscriptionBody is low because a subscription keeps its query for as long as it lasts.
	maxSubscriptionBody = 8 << 10
	MaxInputValues      = 250_000
	MaxNesting          = 64
	MaxNameLength       = 255

	maxQueryTokens = 20_000
	maxDepth       = 15
	maxWidth       = 1000
	// maxExpansion counts fields, fragments and arguments, with each fragment written out wherever it is spread.
	maxExpansion = 50_000
	// maxOverlaps counts the pairs of fields with one name in one place, each of which validation compares.
	maxOverlaps   = 50_000
	maxRootFields = 200

	maxValues             = 1_000_000
	maxIntrospectedValues = 100_000
	maxTasks              = 250_000
	maxTasksOfList        = 25_000
	maxScans              = 2000
	maxReply              = 64 << 20
	maxFilesReply         = 256 << 20
	maxErrors             = 100

	// An operation beyond these is large. One that holds the write lock may not be.
	mediumObjects = 5000
	mediumValues  = 40_000
)

// maxRepeats lists the root fields that cost far more, or less, than most. They do not count towards maxRootFields.
var maxRepeats = map[string]int{
	"can": maxWidth, "whoCan": 10, "accessChanges": 10, "exportFiles": 1, "exportWorkbook": 1,
	"privilegedUsers": 10, "waysToGrant": 10, "expiries": 10, "matchUsers": 10, "updateToken": 1,
	"givableRoles": 10, "givableGroups": 10, "copyRole": 10, "copyAccess": 10,
	"browseResources": 10, "creatableObjects": 10, "resourceFilter": 10,
}

// Limits holds the times, and what requests share. It is a value so that tests can reach each one quickly.
type Limits struct {
	Request, FilesRequest time.Duration
	// Queue is how long a large request waits for a slot.
	Queue time.Duration
	// Memory is the bytes that large bodies and replies may take together.
	Memory int64
	// CachedBytes is the length of all query texts in a cache.
	CachedBytes int
}

// DefaultLimits are those of a server.
var DefaultLimits = Limits{
	Request: 30 * time.Second, FilesRequest: 10 * time.Minute, Queue: 5 * time.Second,
	Memory: 192 << 20, CachedBytes: 1 << 20,
}
