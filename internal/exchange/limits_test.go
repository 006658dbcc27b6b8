package exchange

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"
)

func TestADelegatedImportHasSmallerLimits(t *testing.T) {
	if testing.Short() {
		t.Skip("runs without -short")
	}
	s := twoTenants(t).as("nora")
	list := strings.Repeat("inkoper|", 100_000)
	s.refuses([]string{"user\n" + strings.Repeat("a\n", 500_001)}, "more than 500000 rows")
	s.refuses([]string{"user,roles\n" + strings.Repeat("pia,"+list+"\n", 6) + "pia,never_read\n"}, "with the items of its lists…more than 500000 rows")
	s.refuses([]string{"user,name\n" + strings.Repeat("pia,"+list+"\n", 42)}, "more than 32 MiB of text")
}

func TestSuggestionsEndWhenTheyGetCostly(t *testing.T) {
	s, long := newSite(t), strings.Repeat("a", 250)
	users, links := "user\n", "user,role\n"
	for i := range 100 {
		users += fmt.Sprintf("%s%02d\n", long, i)
		links += fmt.Sprintf("%s%02dx,sys_ope\n", long, i)
	}
	s.load(users)
	found := s.try(filesOf(links)).Errors
	matches(t, []Problem{found[0], found[99]}, "there is no user…did you mean", "there is no user…add it")
}

func TestCheckingAPolicyEndsWithItsRequest(t *testing.T) {
	var policy casbinPolicy
	for i := range casbinDepth + 1 {
		policy.links = append(policy.links, casbinRule{subject: fmt.Sprint(i), target: fmt.Sprint(i + 1)})
	}
	ended, end := context.WithCancel(t.Context())
	end()
	for ctx, faults := range map[context.Context]int{t.Context(): 1, ended: 0} {
		found := &problems{}
		policy.tables(ctx, found)
		same(t, "chains found", faults, len(found.errors.kept))
	}
	if _, _, err := readFiles(ended, nil, nil, &problems{}, Options{}); !errors.Is(err, context.Canceled) {
		t.Errorf("a policy that is list checked must not be used; got %v", err)
	}
}
