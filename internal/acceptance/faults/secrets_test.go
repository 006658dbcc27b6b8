//go:build linux

package faults_test

import (
	"fmt"
	"net/url"
	"strings"
	"testing"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/apitest"
	"github.com/rolegraph/rolegraph/internal/testdb"
)

func TestNoSecretIsLoggedOrShown(t *testing.T) {
	begin(t)
	const second, third, wrong, imported = "the second password", "the third password", "a mistyped password", "a password in a file"
	cluster := testdb.StartCluster(t, testdb.Options{})
	address, err := url.Parse(cluster.URL())
	must(t, err)
	databasePassword, _ := address.User.Password()
	w := newWorld(t, cluster.URL())
	s := w.serve(cluster.URL(), "--log-level=debug")
	admin, guest := s.admin(), s.as("")

	secrets := []string{databasePassword, apitest.AdminPassword, w.adminToken, annsPassword, second, third, wrong, imported}
	keep := func(secret string) string {
		secrets = append(secrets, secret)
		return secret
	}
	shown := map[string]string{}
	fails := func(client *apitest.Client, query string, args ...any) {
		t.Helper()
		reply := client.Try(fmt.Sprintf(query, args...))
		shown["errors"] += reply.Body
		if reply.Code() == "" {
			t.Errorf("%s should fail", query)
		}
	}
	const login, refresh = `mutation { login(code: %q, password: %q) { accessToken } }`, `mutation { refreshSession(refreshToken: %q) { accessToken refreshToken } }`

	ann, refreshToken := guest.Login("ann", annsPassword)
	keep(ann.Token)
	spent := keep(refreshToken)
	for range 2 {
		next := guest.Do(fmt.Sprintf(refresh, refreshToken))
		keep(next.String("refreshSession.accessToken"))
		refreshToken = keep(next.String("refreshSession.refreshToken"))
	}
	ann.Do(fmt.Sprintf(`mutation { changePassword(current: %q, new: %q) }`, annsPassword, second))
	apiToken := keep(admin.Do(fmt.Sprintf(`mutation { createApiToken(userId: %q, name: "job") { token } }`, w.ann)).String("createApiToken.token"))
	issue := func() string {
		return keep(admin.Do(fmt.Sprintf(`mutation { issueUpdateToken(userId: %q) }`, w.ann)).String("issueUpdateToken"))
	}
	updateToken := issue()
	stored := connect(t, cluster.URL()).ask(`SELECT string_agg(secret, E'\n') FROM (SELECT hash FROM passwords UNION SELECT hash FROM api_tokens
		UNION SELECT hash FROM update_tokens UNION SELECT refresh_hash FROM sessions UNION SELECT private_key FROM signing_keys) AS secrets (secret)`)
	secrets = append(secrets, strings.FieldsFunc(stored, func(r rune) bool { return r == '\n' })...)

	fails(guest, login, "ann", wrong)
	fails(guest, login, second, "ann") // in the wrong boxes
	fails(guest, `mutation { login(code: "ann", password: [%q]) { accessToken } }`, second)
	fails(guest, `mutation { login(code: "ann" %q) { accessToken } }`, second)
	fails(guest, `mutation { loginWithIdToken(idToken: %q) { accessToken } }`, ann.Token)
	fails(ann, `mutation { changePassword(current: %q, new: %q) }`, wrong, third)
	fails(admin, `mutation { createUser(input: {code: "ann", name: "Twice", password: %q}) { id } }`, third)
	fails(s.as(apiToken), `{ history { totalCount } }`)
	fails(s.as(apiToken+"x"), `{ me { code } }`)
	fails(s.as(refreshToken), `{ me { code } }`)
	fails(guest, refresh, spent)
	fails(ann, `{ me { code } }`)
	shown["errors"] += guest.Try(`mutation($p: String!) { login(code: "ann", password: $p) { accessToken } }`, apitest.Vars{"p": []string{second}}).Body
	const redeem = `mutation { redeemUpdateToken(token: %q, password: %q) }`
	guest.Do(fmt.Sprintf(redeem, updateToken, third))
	fails(guest, redeem, updateToken, second)
	shown["an import's report"] = admin.Do(`mutation($file: String!) { importFiles(files: [{name: "users.csv", contentBase64: $file}]) {
		errors { message } warnings { message } } }`, upload([]byte("user,password,password_hash\nbob,"+imported+","+imported+"\n"))).Body

	shown["the history"] = admin.Do(`{ history(first: 1000) { nodes { actor operation summary before after } } }`).Body
	shown["an export"] = admin.Do(wholeState).Body
	_, shown["SCIM's users"] = s.get("/scim/v2/Users")

	for name, database := range map[string]string{
		"a wrong password":     strings.Replace(cluster.URL(), databasePassword, databasePassword+"x", 1),
		"a broken URL":         strings.Replace(cluster.URL(), databasePassword, databasePassword+"%zz", 1),
		"a wrong setting":      cluster.URL() + "&connect_timeout=soon",
		"a mistyped scheme":    strings.Replace(cluster.URL(), "postgres:", "postgress:", 1),
		"settings with no URL": "host=127.0.0.1 port=" + address.Port() + " user=nobody password=" + databasePassword,
	} {
		command := launch(t, database, "serve", "--listen=127.0.0.1:0")
		if command.succeeds() {
			t.Errorf("a start with %s should fail", name)
		}
		shown["a start with "+name] = command.output.String()
	}
	must(t, cluster.Crash())
	shown["errors"] += admin.Fails(access.Unavailable, annMayRead).Body
	fails(guest, login, "ann", third)
	s.kill()
	shown["the log"] = s.output.String()

	for place, proof := range map[string]string{"the log": "sign-in refused", "the history": "password", "an export": "ann", "SCIM's users": "ann"} {
		if !strings.Contains(shown[place], proof) {
			t.Errorf("%s lacks %q, so the wrong text was searched: %.500s", place, proof, shown[place])
		}
	}
	for place, text := range shown {
		for _, secret := range secrets {
			if at := strings.Index(text, secret); at >= 0 {
				t.Errorf("%s shows a secret: %s", place, text[max(0, at-200):at+len(secret)])
			}
		}
	}
}
