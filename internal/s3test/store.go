// Package s3test is an S3 server on loopback, and a stock DuckDB that can read from it, for tests and benchmarks. The
// DuckDB that the command links has no httpfs until it downloads one, which a test may not do.
//
// `make s3` installs the programs that it runs.
package s3test

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"log"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
)

// The server accepts these keys, which are good nowhere else.
const (
	keyID  = "dummy-id"
	Secret = "dummy-secret"
)

// Traffic is what a store has served.
type Traffic struct {
	Requests int
	// Bytes are those in the bodies of the responses.
	Bytes int64
}

// A Fault answers a request in the store's place, and reports whether it has.
type Fault func(w http.ResponseWriter, r *http.Request) bool

// A Store serves each subfolder of a folder as a bucket. rclone speaks S3, behind a front that counts and adds faults.
type Store struct {
	tools  string
	rclone *exec.Cmd
	back   *httputil.ReverseProxy
	front  *httptest.Server

	mu      sync.Mutex
	traffic Traffic
	fault   Fault
	strays  []string // requests that were meant for another server
}

var listening = regexp.MustCompile(`http://127\.0\.0\.1:\d+`)

// Serve starts a store with the programs in the folder tools. It does not see files that are added behind its back.
func Serve(tools, folder string) (*Store, error) {
	rclone := exec.Command(filepath.Join(tools, "rclone", "bin", "rclone"), "serve", "s3", folder,
		"--addr", "127.0.0.1:0", "--auth-key", keyID+","+Secret, "--config", "", "--cache-dir", filepath.Join(tools, "cache"))
	rclone.Env = []string{}
	messages, err := rclone.StderrPipe()
	if err != nil {
		return nil, err
	}
	err = rclone.Start()
	if err != nil {
		return nil, err
	}
	var said string
	for lines := bufio.NewScanner(messages); !listening.MatchString(said) && lines.Scan(); {
		said += lines.Text() + "\n"
	}
	if !listening.MatchString(said) {
		return nil, errors.Join(fmt.Errorf("rclone did not start: %s", said), rclone.Wait())
	}
	go func() { _, _ = io.Copy(io.Discard, messages) }()

	s := &Store{tools: tools, rclone: rclone}
	s.back = httputil.NewSingleHostReverseProxy(&url.URL{Scheme: "http", Host: strings.TrimPrefix(listening.FindString(said), "http://")})
	s.back.Transport = &http.Transport{DisableCompression: true, MaxIdleConnsPerHost: 32}
	s.back.ErrorLog = log.New(io.Discard, "", 0)
	s.front = httptest.NewServer(http.HandlerFunc(s.serve))
	return s, nil
}

// Close stops the server. It fails if a host has tried to reach any other.
func (s *Store) Close() error {
	s.front.Close()
	_ = s.rclone.Process.Kill()
	_ = s.rclone.Wait() // it reports the signal
	if s.strays != nil {
		return fmt.Errorf("these requests were meant for another server, and were not passed on: %q", s.strays)
	}
	return nil
}

func (s *Store) serve(w http.ResponseWriter, r *http.Request) {
	isStray := r.Host != s.front.Listener.Addr().String()
	s.mu.Lock()
	s.traffic.Requests++
	if isStray {
		s.strays = append(s.strays, r.Method+" "+r.RequestURI)
	}
	fault := s.fault
	s.mu.Unlock()
	if isStray {
		w.WriteHeader(http.StatusForbidden)
	} else if fault == nil || !fault(w, r) {
		s.back.ServeHTTP(countingWriter{w, s}, r)
	}
}

type countingWriter struct {
	http.ResponseWriter
	store *Store
}

func (w countingWriter) Write(p []byte) (int, error) {
	w.store.mu.Lock()
	w.store.traffic.Bytes += int64(len(p))
	w.store.mu.Unlock()
	return w.ResponseWriter.Write(p)
}

// Traffic returns what has been served since the last call.
func (s *Store) Traffic() Traffic {
	s.mu.Lock()
	defer s.mu.Unlock()
	traffic := s.traffic
	s.traffic = Traffic{}
	return traffic
}

// SetFault offers each later request to a fault, or to none if it is nil.
func (s *Store) SetFault(fault Fault) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.fault = fault
}

// SecretSQL is the statement that gives DuckDB the store's address and keys. It names no provider, so no other
// credentials are looked for.
func (s *Store) SecretSQL() string {
	return fmt.Sprintf("CREATE OR REPLACE SECRET (TYPE s3, KEY_ID '%s', SECRET '%s', REGION 'us-east-1', ENDPOINT '%s', URL_STYLE 'path', USE_SSL false)",
		keyID, Secret, s.front.Listener.Addr())
}
