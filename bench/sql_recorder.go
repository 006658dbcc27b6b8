package main

import (
	"bufio"
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"io"
	"net"
	"net/url"
	"sync"
)

// A statement is one piece of SQL as PostgreSQL received it.
type statement struct {
	sql  string
	args []any
}

// An sqlRecorder is a server that reaches PostgreSQL through a relay, which records each statement.
// Read off the wire, the count cannot miss any, and the product needs no hook for it.
type sqlRecorder struct {
	*rolegraph
	token string

	mu         sync.Mutex
	statements []statement
}

func (b *benchmark) startSQLRecorder(ctx context.Context, d deployment) (*sqlRecorder, error) {
	database, err := b.database(ctx, d)
	if err != nil {
		return nil, err
	}
	address, err := url.Parse(database)
	if err != nil {
		return nil, err
	}
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return nil, err
	}
	b.cleanups = append(b.cleanups, func() { _ = listener.Close() })
	r := &sqlRecorder{}
	go func() {
		for {
			client, err := listener.Accept()
			if err != nil {
				return
			}
			go r.relay(client, b.cluster.Address())
		}
	}()
	address.Host = listener.Addr().String()
	r.rolegraph, err = b.serve(ctx, d, address.String())
	if err != nil {
		return nil, err
	}
	r.token, err = r.login(ctx, "admin")
	return r, err
}

// record returns the statements of one request. It is the second of two, so that filling caches and pools is left out.
func (r *sqlRecorder) record(ctx context.Context, query string) ([]statement, error) {
	var statements []statement
	for range 2 {
		if err := r.ask(ctx, r.token, query, nil, nil); err != nil {
			return nil, err
		}
		r.mu.Lock()
		statements, r.statements = r.statements, nil
		r.mu.Unlock()
	}
	if len(statements) == 0 {
		return nil, errors.New("the relay saw no statement")
	}
	return statements, nil
}

// relay passes one connection on. If it fails, the server's request fails too, and that is reported.
func (r *sqlRecorder) relay(client net.Conn, postgresAddress string) {
	defer func() { _ = client.Close() }()
	server, err := net.Dial("tcp", postgresAddress)
	if err != nil {
		return
	}
	defer func() { _ = server.Close() }()
	go func() { _, _ = io.Copy(client, server) }()

	reader := bufio.NewReader(client)
	prepared := map[string]string{}
	// Every message but the first has a byte for its kind before its length.
	for kindLength := 0; ; kindLength = 1 {
		head, err := reader.Peek(kindLength + 4)
		if err != nil {
			return
		}
		message := make([]byte, kindLength+int(binary.BigEndian.Uint32(head[kindLength:])))
		if _, err := io.ReadFull(reader, message); err != nil {
			return
		}
		if kindLength == 1 {
			r.note(message[0], message[5:], prepared)
		}
		if _, err := server.Write(message); err != nil {
			return
		}
	}
}

// note reads the Query, Parse and Bind messages of PostgreSQL's protocol.
func (r *sqlRecorder) note(kind byte, body fields, prepared map[string]string) {
	var s statement
	switch kind {
	case 'Q':
		s.sql = body.text()
	case 'P':
		name := body.text()
		prepared[name] = body.text()
		return
	case 'B':
		body.text()
		s.sql = prepared[body.text()]
		s.args = body.arguments()
	default:
		return
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	r.statements = append(r.statements, s)
}

// fields is the unread part of a message.
type fields []byte

func (f *fields) take(n int) []byte {
	taken := (*f)[:n]
	*f = (*f)[n:]
	return taken
}

func (f *fields) text() string {
	text, rest, _ := bytes.Cut(*f, []byte{0})
	*f = rest
	return string(text)
}

func (f *fields) count() int { return int(binary.BigEndian.Uint16(f.take(2))) }

func (f *fields) arguments() []any {
	const null = 0xFFFFFFFF
	isBinary := make([]bool, f.count())
	for i := range isBinary {
		isBinary[i] = f.count() == 1
	}
	args := make([]any, f.count())
	for i := range args {
		length := binary.BigEndian.Uint32(f.take(4))
		if length == null {
			continue
		}
		value := f.take(int(length))
		// No format means text, and a single one holds for all arguments.
		if len(isBinary) > 0 && isBinary[i%len(isBinary)] {
			args[i] = value
		} else {
			args[i] = string(value)
		}
	}
	return args
}
