package graph

import "time"

// The limits on one request. docs/limits.md lists them all.
const (
	// SmallBody is all that a guest may send, and what anyone may send or get without counting against the server's room.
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
)

// maxRepeats lists the root fields that cost far more, or less, than most. They do not count towards maxRootFields.
var maxRepeats = map[string]int{"can": maxWidth, "whoCan": 10, "exportFiles": 1, "exportWorkbook": 1}

// limits holds the times, and what requests share. It is a value so that tests can reach each one quickly.
type limits struct {
	request, filesRequest time.Duration
	// smallTransfer is how long a small body, a small reply or an event may take to pass, and transfer the same for large ones.
	smallTransfer, largeTransfer time.Duration
	// queue is how long a large request waits for its turn.
	queue                  time.Duration
	heartbeat, guestSocket time.Duration

	room                                     int64
	sockets, anonymousSockets, subscriptions quota
	operationsPerSocket, cachedBytes         int
}

// quota caps something for each user or address, and in all.
type quota struct{ each, total int }

var defaultLimits = limits{
	request: 30 * time.Second, filesRequest: 10 * time.Minute,
	smallTransfer: 10 * time.Second, largeTransfer: 2 * time.Minute, queue: 5 * time.Second,
	heartbeat: 15 * time.Second, guestSocket: time.Minute,
	room:    192 << 20,
	sockets: quota{100, 10_000}, anonymousSockets: quota{100, 1000}, subscriptions: quota{200, 10_000},
	operationsPerSocket: 50, cachedBytes: 1 << 20,
}
