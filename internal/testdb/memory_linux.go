package testdb

import (
	"sync"
	"syscall"
)

// memoryFolder is on a file system in memory, where files are cheap to create and to sync.
// It is empty, which means the temporary folder, unless there is plenty of space: a container often has only 64 MiB.
var memoryFolder = sync.OnceValue(func() string {
	const folder, spaceNeeded, writable = "/dev/shm", 4 << 30, 2
	var status syscall.Statfs_t
	if syscall.Access(folder, writable) != nil || syscall.Statfs(folder, &status) != nil ||
		status.Bavail*uint64(status.Bsize) < spaceNeeded {
		return ""
	}
	return folder
})
