package discover

import (
	"go/token"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"
)

func checkPrintable(t *testing.T, names ...string) {
	t.Helper()
	for _, name := range names {
		if name == "" || !utf8.ValidString(name) || strings.ContainsFunc(name, isUnreadable) {
			t.Errorf("found the name %q", name)
		}
	}
}

func FuzzClass(f *testing.F) {
	f.Add([]byte(smallestClass("shop/OrderPage")))
	f.Add([]byte(smallestClass("é\xED\xA1\x80\xED\xB0\x80")))
	f.Add([]byte(smallestClass("\xC0\x80")))
	f.Fuzz(func(t *testing.T, data []byte) {
		if found, err := parseClass(data); err == nil {
			checkPrintable(t, found.name)
		}
	})
}

func FuzzArchive(f *testing.F) {
	jar := files{"A.class": smallestClass("APage")}.archive(f)
	f.Add([]byte(jar))
	f.Add([]byte("#!/bin/sh\n" + files{"BOOT-INF/lib/a.jar": jar}.archive(f)))
	everything := compilePatterns([]string{"*"})
	f.Fuzz(func(t *testing.T, data []byte) {
		s := scanner{libraries: everything}
		if s.scanArchive(data, 0) == nil {
			checkPrintable(t, s.names...)
		}
	})
}

func FuzzGo(f *testing.F) {
	f.Add([]byte("package ui\ntype (APage[T any] struct{}; B = int; C interface{})"))
	f.Add([]byte("//go:build ignore\npackage main\ntype {"))
	f.Fuzz(func(t *testing.T, data []byte) {
		packageName, types, _ := parseGo(data)
		for _, name := range types {
			if !token.IsIdentifier(packageName) || !token.IsIdentifier(name) {
				t.Errorf("found the type %q in package %q", name, packageName)
			}
		}
	})
}

// What scan prints is a list that scan reads back unchanged.
func FuzzList(f *testing.F) {
	f.Add([]byte("\uFEFF# pages\r\n\"shop.APage\";\r\nE\u0301Page"))
	f.Add([]byte("\xFF\xFEA\x00\n\x00"))
	f.Fuzz(func(t *testing.T, data []byte) {
		names, _ := parseList(data)
		checkPrintable(t, names...)
		again, err := parseList([]byte(strings.Join(names, "\n")))
		if err != nil || !slices.Equal(names, again) {
			t.Errorf("%q was read back as %q, %v", names, again, err)
		}
	})
}

func FuzzPattern(f *testing.F) {
	f.Add(`App\*[?`)
	f.Add(`\\*(`)
	f.Fuzz(func(t *testing.T, glob string) {
		matches := compilePatterns([]string{glob}).matches(glob)
		if !matches && utf8.ValidString(glob) {
			t.Errorf("%q does not match itself", glob)
		}
	})
}
