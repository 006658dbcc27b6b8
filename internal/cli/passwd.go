package cli

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/rolegraph/rolegraph/internal/directory"
	"github.com/rolegraph/rolegraph/internal/signin"
)

func init() { register(newPasswd) }

func newPasswd(shared *settings) *cobra.Command {
	return &cobra.Command{
		Use: "passwd USER", Short: "Set a password, asked for on a terminal or else read from standard input",
		Args: cobra.ExactArgs(1),
		RunE: func(command *cobra.Command, args []string) error {
			ctx := command.Context()
			return shared.withExisting(ctx, func(service *signin.Service) error {
				view, err := service.View(ctx, directory.CLI)
				if err != nil {
					return err
				}
				user, err := userNamed(view.Model(), args[0])
				if err != nil {
					return err
				}
				password, err := readPassword()
				if err != nil {
					return err
				}
				hash, err := service.HashPassword(ctx, directory.CLI, "password", password)
				if err != nil {
					return err
				}
				if _, err := service.Write(ctx, directory.CLI, "passwd", false,
					func(tx *directory.Tx) error { return tx.SetPassword(user, hash) }); err != nil {
					return err
				}
				return printLine(command, "The password of %s is set, and their sessions have ended.", args[0])
			})
		},
	}
}

func readPassword() (string, error) {
	input := int(os.Stdin.Fd())
	if !term.IsTerminal(input) {
		line, err := bufio.NewReader(os.Stdin).ReadString('\n')
		if err != nil && !errors.Is(err, io.EOF) {
			return "", err
		}
		return strings.TrimRight(line, "\r\n"), nil
	}
	// A raw terminal reads Ctrl-C as the end of input, and is restored whatever happens.
	state, err := term.MakeRaw(input)
	if err != nil {
		return "", err
	}
	defer func() { _ = term.Restore(input, state) }()
	terminal := term.NewTerminal(struct {
		io.Reader
		io.Writer
	}{os.Stdin, os.Stderr}, "")
	var typed [2]string
	for i, prompt := range []string{"New password: ", "Again: "} {
		typed[i], err = terminal.ReadPassword(prompt)
		if err != nil {
			return "", fmt.Errorf("no password was entered: %w", err)
		}
	}
	if typed[0] != typed[1] {
		return "", errors.New("the two passwords differ; nothing was changed")
	}
	return typed[0], nil
}
