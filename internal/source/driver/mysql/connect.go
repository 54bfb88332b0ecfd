package mysql

import (
	"cmp"
	"context"
	"crypto/tls"
	"crypto/x509"
	"database/sql"
	"errors"
	"fmt"
	"net"
	"net/url"
	"os"
	"strings"
	"time"

	client "github.com/go-sql-driver/mysql"

	"github.com/gbkmv/gbkmv/internal/source/locate"
)

const connectTimeout = 15 * time.Second

// A parser's own message quotes the part that it refuses, which may be a piece of the password.
var errMalformed = errors.New("is not a valid URL of the form mysql://user:password@host:port/database; " +
	"percent-encode any / ? # @ or % in the password, or put it in MYSQL_PWD")

// tlsModes turns the words of MySQL's own clients into those of the Go driver.
var tlsModes = map[string]string{"disabled": "false", "preferred": "preferred", "required": "skip-verify", "verify_identity": "true"}

// parseURL takes only the settings that it knows. Some of the Go driver's own would let a server read local files.
func parseURL(location string) (*client.Config, error) {
	address, err := url.Parse(location)
	if err != nil || locate.HasLoosePassword(location) || address.Fragment != "" {
		return nil, errMalformed
	}
	settings, err := url.ParseQuery(address.RawQuery)
	if err != nil {
		return nil, errMalformed
	}
	config := client.NewConfig()
	config.Logger = &client.NopLogger{}
	config.Timeout = connectTimeout
	config.Net = "tcp"
	config.Addr = net.JoinHostPort(cmp.Or(address.Hostname(), "localhost"), cmp.Or(address.Port(), "3306"))
	config.DBName = strings.Trim(address.Path, "/")
	config.User = address.User.Username()
	password, _ := address.User.Password()
	config.Passwd = cmp.Or(password, os.Getenv("MYSQL_PWD"))
	var mode, authority string
	for name := range settings {
		value := settings.Get(name)
		switch strings.NewReplacer("-", "", "_", "").Replace(strings.ToLower(name)) {
		case "user":
			config.User = value
		case "password":
			config.Passwd = value
		case "socket", "unixsocket":
			config.Net = "unix"
			config.Addr = value
		case "sslmode":
			mode = strings.ToLower(value)
		case "sslca":
			authority = value
		case "charset": // the server converts all text to UTF-8, whatever another program asked for
		default:
			// It is not named, since it could be the rest of a password with an & in it.
			return nil, errors.New("has a setting that is none of user, password, socket, ssl-mode, ssl-ca and charset")
		}
	}
	return config, secure(config, mode, authority)
}

// secure sets how the connection is encrypted. Naming a certificate authority asks for the server to be verified.
func secure(config *client.Config, mode, authority string) error {
	if authority == "" {
		config.TLSConfig = tlsModes[cmp.Or(mode, "preferred")]
		if config.TLSConfig == "" {
			return errors.New("its ssl-mode must be DISABLED, PREFERRED, REQUIRED or VERIFY_IDENTITY")
		}
		return nil
	}
	if mode != "" && mode != "verify_identity" {
		return errors.New("with ssl-ca, its ssl-mode must be VERIFY_IDENTITY")
	}
	certificates, err := os.ReadFile(authority)
	if err != nil {
		return err
	}
	config.TLS = &tls.Config{RootCAs: x509.NewCertPool()}
	if !config.TLS.RootCAs.AppendCertsFromPEM(certificates) {
		return fmt.Errorf("%s holds no certificate in PEM form", authority)
	}
	return nil
}

// connect bounds the greeting too, since another kind of server waits for the client to speak first.
func connect(ctx context.Context, db *sql.DB, timeout time.Duration) (*sql.Conn, error) {
	ctx, cancel := context.WithTimeout(ctx, timeout)
	defer cancel()
	conn, err := db.Conn(ctx)
	if refusal, ok := errors.AsType[*client.MySQLError](err); ok {
		return nil, fmt.Errorf("the server refused the connection: %s", refusal.Message)
	}
	if err != nil {
		return nil, fmt.Errorf("cannot connect: %w", err)
	}
	return conn, nil
}
