package discover

import (
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"testing"

	"github.com/rolegraph/rolegraph/internal/longtest"
	"github.com/rolegraph/rolegraph/internal/testdb"
)

func TestWhatTheJDKBuilds(t *testing.T) {
	longtest.Require(t, "compiles with the JDK")
	javac, jar := testdb.Require(t, "javac"), testdb.Require(t, "jar")
	out := t.TempDir()
	built := func(name string) string { return filepath.Join(out, name) }
	run := func(program string, args ...string) {
		t.Helper()
		if output, err := exec.Command(program, append([]string{"-J-XX:TieredStopAtLevel=1"}, args...)...).CombinedOutput(); err != nil {
			t.Fatalf("%s: %v\n%s", program, err, output)
		}
	}
	read := func(name string) string {
		t.Helper()
		data, err := os.ReadFile(built(name))
		must(t, err)
		return string(data)
	}
	run(javac, "-d", built("shop"), "testdata/shop/com/example/shop/ui/OrderPage.java", "testdata/shop/com/example/shop/vendor/VendorPage.java")
	run(javac, "-d", built("billing"), "testdata/billing/com/example/billing/InvoicePage.java", "testdata/billing/module-info.java")
	run(javac, "-d", built("web/META-INF/versions/17"), "testdata/java17/com/example/shop/ui/OrderPage.java")
	run(jar, "cf", built("shop.jar"), "-C", built("shop"), ".")
	run(jar, "cf", built("billing-1.0.jar"), "-C", built("billing"), ".")
	run(jar, "cf", built("multi.jar"), "-C", built("shop"), ".", "-C", built("web"), ".")

	pages := []string{"com.example.shop.ui.OrderPage", "com.example.shop.ui.OrderPage$DetailPage", "com.example.shop.vendor.VendorPage"}
	t.Run("JAR and folder", func(t *testing.T) {
		expect(t, built("shop.jar"), Options{}, pages...)
		expect(t, built("shop"), Options{}, pages...)
		expect(t, built("shop/com/example/shop/vendor"), Options{}, pages[2])
		expect(t, built("billing-1.0.jar"), Options{Match: []string{"*"}}, "com.example.billing.InvoicePage")
		expect(t, built("shop.jar"), Options{Match: []string{"*"}}, slices.Insert(slices.Clone(pages), 2, "com.example.shop.ui.OrderService")...)
	})
	t.Run("multi-release", func(t *testing.T) {
		expect(t, built("multi.jar"), Options{}, slices.Insert(slices.Clone(pages), 2, "com.example.shop.ui.ReceiptPage")...)
	})

	order := read("shop/com/example/shop/ui/OrderPage.class")
	for _, layout := range []struct{ file, top, launchScript string }{
		{"shop.war", "WEB-INF", ""},
		{"boot.jar", "BOOT-INF", ""},
		{"boot", "BOOT-INF", "#!/bin/sh\nexec java -jar \"$0\"\n"},
	} {
		t.Run(layout.file, func(t *testing.T) {
			content := files{
				layout.top + "/classes/com/example/shop/ui/OrderPage.class":   order,
				layout.top + "/classes/com/example/shop/ui/._OrderPage.class": "attributes",
				layout.top + "/lib/billing-1.0.jar":                           read("billing-1.0.jar"),
				layout.top + "/lib/framework.jar":                             files{"ErrorPage.class": smallestClass("ErrorPage")}.archive(t),
				"org/springframework/boot/loader/JarLauncher.class":           smallestClass("org/springframework/boot/loader/JarLauncher"),
			}
			for _, path := range []string{oneFile(t, layout.file, layout.launchScript+content.archive(t)), content.folder(t)} {
				expect(t, path, Options{Match: []string{"*"}}, pages[0])
				expect(t, path, Options{Libraries: []string{"billing-*"}}, "com.example.billing.InvoicePage", pages[0])
			}
		})
	}

	t.Run("cut at any length", func(t *testing.T) {
		for name, whole := range map[string]string{"a.class": order, "a.jar": read("shop.jar")} {
			for length := range len(whole) {
				var s scanner
				if err := s.scanFile(name, []byte(whole[:length])); err == nil {
					t.Fatalf("%s cut to %d of %d bytes gave %q", name, length, len(whole), s.names)
				}
			}
		}
	})
}
