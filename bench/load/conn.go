package load

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http/httputil"
	"strconv"
	"time"
)

// replyTimeout is how long after the end of a run the last reply may take.
const replyTimeout = time.Minute

type conn struct {
	target  *Target
	socket  net.Conn
	reader  *bufio.Reader
	head    string
	request []byte
	reply   bytes.Buffer
	answer  []byte
}

func dial(ctx context.Context, t *Target, lifetime time.Duration) (*conn, error) {
	socket, err := new(net.Dialer).DialContext(ctx, "tcp", t.Address)
	if err != nil {
		return nil, err
	}
	if err := socket.SetDeadline(time.Now().Add(lifetime)); err != nil {
		return nil, errors.Join(err, socket.Close())
	}
	head := "POST " + t.Path + " HTTP/1.1\r\nHost: " + t.Address +
		"\r\nContent-Type: application/json\r\nAuthorization: Bearer "
	return &conn{target: t, socket: socket, reader: bufio.NewReaderSize(socket, 64<<10), head: head}, nil
}

func (c *conn) close() { _ = c.socket.Close() }

func (c *conn) exchange(r *Request) error {
	out := append(c.request[:0], c.head...)
	out = append(out, r.Token...)
	out = append(out, "\r\nContent-Length: "...)
	out = strconv.AppendInt(out, int64(len(r.Body)), 10)
	out = append(out, "\r\n\r\n"...)
	c.request = append(out, r.Body...)
	if _, err := c.socket.Write(c.request); err != nil {
		return err
	}

	status, reply, err := c.readReply()
	if err != nil {
		return err
	}
	if status != 200 {
		return fmt.Errorf("status %d: %.300s", status, reply)
	}
	if !c.isRight(r, reply) {
		return fmt.Errorf("wrong answer: got %.300s, want %.300s", reply, r.Want)
	}
	return nil
}

func (c *conn) isRight(r *Request, reply []byte) bool {
	switch {
	case c.target.Accepts != nil:
		return c.target.Accepts(r, reply)
	case c.target.Answer != nil:
		c.answer = c.target.Answer(c.answer[:0], reply)
		return string(c.answer) == r.Want
	}
	return string(bytes.TrimSpace(reply)) == r.Want
}

func (c *conn) readReply() (status int, body []byte, err error) {
	line, err := c.reader.ReadSlice('\n')
	if err != nil {
		return 0, nil, err
	}
	if len(line) < len("HTTP/1.1 200") {
		return 0, nil, fmt.Errorf("not a status line: %q", line)
	}
	status, err = strconv.Atoi(string(line[9:12]))
	if err != nil {
		return 0, nil, err
	}
	length, err := c.readFields()
	if err != nil {
		return 0, nil, err
	}
	c.reply.Reset()
	if length >= 0 {
		c.reply.Grow(length)
		body = c.reply.AvailableBuffer()[:length]
		_, err = io.ReadFull(c.reader, body)
		return status, body, err
	}
	if _, err := c.reply.ReadFrom(httputil.NewChunkedReader(c.reader)); err != nil {
		return 0, nil, err
	}
	_, err = c.readFields()
	return status, c.reply.Bytes(), err
}

// readFields reads a header or a trailer, and returns the Content-Length, or -1 without one.
func (c *conn) readFields() (length int, err error) {
	const name = "Content-Length:"
	for length = -1; ; {
		line, err := c.reader.ReadSlice('\n')
		if err != nil || len(line) <= len("\r\n") {
			return length, err
		}
		if len(line) > len(name) && bytes.EqualFold(line[:len(name)], []byte(name)) {
			length, err = strconv.Atoi(string(bytes.TrimSpace(line[len(name):])))
			if err != nil {
				return 0, err
			}
		}
	}
}
