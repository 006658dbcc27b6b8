version: "2"

run:
  allow-parallel-runners: true
  relative-path-mode: cfg

issues:
  max-issues-per-linter: 0
  max-same-issues: 0

formatters:
  enable: [gofumpt]

linters:
  default: none
  enable:
    - bodyclose
    - depguard
    - errcheck
    - errorlint
    - forbidigo
    - gocritic
    - gosec
    - govet
    - ineffassign
    - lll
    - nolintlint
    - rowserrcheck
    - sqlclosecheck
    - staticcheck
    - unused

  settings:
    nolintlint:
      require-explanation: true
      require-specific: true

    errcheck:
      # Failures that leave nothing to do. Closing a file is not among them: it can lose data.
      exclude-functions:
        - fmt.Fprint
        - fmt.Fprintf
        - fmt.Fprintln
        - (io.ReadCloser).Close
        - (*database/sql.Rows).Close
        - (*database/sql.Stmt).Close
        - (*database/sql.Tx).Rollback

    rowserrcheck:
      packages: [github.com/jmoiron/sqlx]

    gosec:
      excludes:
        - G104 # unchecked errors, which errcheck reports
        - G115 # every conversion between integer types

    forbidigo:
      analyze-types: true
      forbid:
        - pattern: ^directory\.(Tx\.Unguarded|View\.Tables|View\.CouldTakeOver|Trusted|WithToken)$
          msg: only packages that hold rules may skip the directory's guards

    lll:
      tab-width: 4

    gocritic:
      disable-all: true
      enabled-checks: [initClause]

    # Imports point one way, down the table in docs/architecture.md.
    # Each rule denies the whole module and then allows what lies below. Test files are exempt.
    depguard:
      rules:
        access:
          files: ["${config-path}/internal/access/**", "!$test"]
          list-mode: lax
          deny: &module
            - pkg: github.com/rolegraph/rolegraph
              desc: imports point one way, see docs/architecture.md
        leaves:
          files: ["${config-path}/internal/auth/**", "${config-path}/internal/discover/**", "${config-path}/internal/request/**", "${config-path}/migrations/**", "!$test"]
          list-mode: lax
          deny: *module
          allow:
            - github.com/rolegraph/rolegraph/internal/access
        db:
          files: ["${config-path}/db/**", "!$test"]
          list-mode: lax
          deny: *module
          allow:
            - github.com/rolegraph/rolegraph/internal/access
            - github.com/rolegraph/rolegraph/migrations
        directory:
          files: ["${config-path}/internal/directory/**", "!$test"]
          list-mode: lax
          deny: *module
          allow:
            - github.com/rolegraph/rolegraph/db
            - github.com/rolegraph/rolegraph/internal/access
            - github.com/rolegraph/rolegraph/internal/auth
        exchange:
          files: ["${config-path}/internal/exchange/**", "!$test"]
          list-mode: lax
          deny: *module
          allow:
            - github.com/rolegraph/rolegraph/db
            - github.com/rolegraph/rolegraph/internal/access
            - github.com/rolegraph/rolegraph/internal/directory
            - github.com/rolegraph/rolegraph/internal/exchange
        signin:
          files: ["${config-path}/internal/signin/**", "!$test"]
          list-mode: lax
          deny: *module
          allow:
            - github.com/rolegraph/rolegraph/db
            - github.com/rolegraph/rolegraph/internal/access
            - github.com/rolegraph/rolegraph/internal/auth
            - github.com/rolegraph/rolegraph/internal/directory
            - github.com/rolegraph/rolegraph/internal/request
        history:
          files: ["${config-path}/internal/history/**", "!$test"]
          list-mode: lax
          deny: *module
          allow:
            - github.com/rolegraph/rolegraph/db
            - github.com/rolegraph/rolegraph/internal/access
            - github.com/rolegraph/rolegraph/internal/directory
        provisioning:
          files: ["${config-path}/internal/provisioning/**", "!$test"]
          list-mode: lax
          deny: *module
          allow:
            - github.com/rolegraph/rolegraph/db
            - github.com/rolegraph/rolegraph/internal/access
            - github.com/rolegraph/rolegraph/internal/directory
            - github.com/rolegraph/rolegraph/internal/signin
        scim:
          files: ["${config-path}/internal/scim/**", "!$test"]
          list-mode: lax
          deny: *module
          allow:
            - github.com/rolegraph/rolegraph/db
            - github.com/rolegraph/rolegraph/internal/access
            - github.com/rolegraph/rolegraph/internal/directory
            - github.com/rolegraph/rolegraph/internal/provisioning
            - github.com/rolegraph/rolegraph/internal/request
            - github.com/rolegraph/rolegraph/internal/signin
        gqlexec:
          files: ["${config-path}/internal/gqlexec/**", "!$test"]
          list-mode: lax
          deny: *module
          allow:
            - github.com/rolegraph/rolegraph/graph/generated
            - github.com/rolegraph/rolegraph/graph/model
            - github.com/rolegraph/rolegraph/internal/access
            - github.com/rolegraph/rolegraph/internal/directory
            - github.com/rolegraph/rolegraph/internal/request
            - github.com/rolegraph/rolegraph/internal/signin
        gqlserver:
          files: ["${config-path}/internal/gqlserver/**", "!$test"]
          list-mode: lax
          deny: *module
          allow:
            - github.com/rolegraph/rolegraph/internal/access
            - github.com/rolegraph/rolegraph/internal/gqlexec
            - github.com/rolegraph/rolegraph/internal/request
            - github.com/rolegraph/rolegraph/internal/signin
        authzen:
          files: ["${config-path}/internal/authzen/**", "!$test"]
          list-mode: lax
          deny: *module
          allow:
            - github.com/rolegraph/rolegraph/internal/access
            - github.com/rolegraph/rolegraph/internal/directory
            - github.com/rolegraph/rolegraph/internal/gqlserver
            - github.com/rolegraph/rolegraph/internal/request
            - github.com/rolegraph/rolegraph/internal/signin
        graph:
          files: ["${config-path}/graph/**", "!$test"]
          list-mode: lax
          deny: *module
          allow:
            - github.com/rolegraph/rolegraph/db
            - github.com/rolegraph/rolegraph/graph
            - github.com/rolegraph/rolegraph/internal/access
            - github.com/rolegraph/rolegraph/internal/auth
            - github.com/rolegraph/rolegraph/internal/directory
            - github.com/rolegraph/rolegraph/internal/exchange
            - github.com/rolegraph/rolegraph/internal/gqlexec
            - github.com/rolegraph/rolegraph/internal/history
            - github.com/rolegraph/rolegraph/internal/request
            - github.com/rolegraph/rolegraph/internal/signin
        cli-on-top:
          files: ["${config-path}/internal/**", "!**/internal/cli/**", "!**/internal/apitest/**", "!$test"]
          list-mode: lax
          deny:
            - pkg: github.com/rolegraph/rolegraph/internal/cli
              desc: only main imports it
        test-support:
          files: ["!$test", "!**/internal/testdb/**", "!**/internal/apitest/**", "!${config-path}/bench/**"]
          list-mode: lax
          deny:
            - pkg: github.com/rolegraph/rolegraph/internal/testdb
              desc: only tests may import it
            - pkg: github.com/rolegraph/rolegraph/internal/apitest
              desc: only tests may import it
            - pkg: github.com/rolegraph/rolegraph/internal/longtest
              desc: only tests may import it
        client:
          files: ["${config-path}/client/**", "!$test"]
          list-mode: strict
          allow: [$gostd]

  exclusions:
    rules:
      - path: ^internal/(directory|signin|provisioning|history)/
        linters: [forbidigo]
      # A message, a query or a statement stays in one piece, so that it can be searched for.
      - linters: [lll]
        source: '"[^"]{50,}"|`[^`]{50,}|//nolint|\b(SELECT|JOIN|CASE|CONFLICT)\b'
      - path: _test\.go$
        linters: [lll]
      # Tests choose their own paths, programs, addresses, passwords and seeds.
      - path: (_test\.go$|^internal/(testdb|apitest)/|^bench/)
        linters: [gosec]
        text: "^G(101|107|112|114|117|12[0-9]|20[1-4]|30[1-6]|404|70[1-9]):"
      # G101 goes by a constant's name, and so takes SQL about tokens for a token.
      - path: ^db/
        linters: [gosec]
        text: "^G101:"
        source: (SELECT|INSERT|UPDATE|DELETE)
      - path: _test\.go$
        linters: [errcheck]
        text: \.Close` is not checked
