/** The examples that both editors open with. */
export const examples = [
  {
    title: "Sign in",
    query: `# Run this first, with Ctrl+Enter, unless you
# are signed in to the console.
# The playground then sends the access token
# with your requests, as your own client would:
#   Authorization: Bearer TOKEN
mutation SignIn {
  login(code: "admin", password: "admin") {
    accessToken
    expiresAt
    user {
      name
    }
  }
}
`,
  },
  {
    title: "Effective roles",
    query: `# Roles, direct and inherited, and what they
# allow, in one request.
query EffectiveRoles {
  me {
    code
    effectiveRoles {
      code
    }
    permissions {
      object {
        code
      }
      read
      write
      actions
    }
  }
  explain(permission: "write", object: "sUserPage") {
    allowed
    message
  }
}
`,
  },
  {
    title: "Save a matrix",
    query: `# 1. Run RoleMatrix. The playground copies the
# ticked boxes into the variables.
query RoleMatrix {
  me {
    id
    version
    roleMatrix {
      nodes {
        checked
        role {
          id
          code
        }
      }
    }
  }
}

# 2. Add a role's id to roleIds; run SaveRoles.
# With dryRun it only reports the impact.
mutation SaveRoles(
  $userId: ID!
  $roleIds: [ID!]!
  $version: Int
) {
  saveUserRoles(
    userId: $userId
    roleIds: $roleIds
    expectedVersion: $version
    dryRun: true
  ) {
    impact {
      usersAffected
      gained
      lost
    }
  }
}
`,
  },
  {
    title: "Sharing",
    query: `# Registers a notebook and shares it with a new
# colleague. With @dryRun nothing is stored.
mutation ShareNotebook @dryRun {
  createAclObject(
    input: { code: "Notebook", hasResources: true }
  ) {
    id
  }
  createRole(input: { code: "notebook_reader" }) {
    id
  }
  saveAclMatrix(
    roleId: "notebook_reader"
    rows: [{ objectId: "Notebook", read: true }]
  ) {
    __typename
  }
  createUser(input: { code: "ada", name: "Ada" }) {
    id
  }
  putResources(
    resources: [{ object: "Notebook", key: "42" }]
  ) {
    id
  }
  share(
    ref: { object: "Notebook", key: "42" }
    roleId: "notebook_reader"
    userIds: ["ada"]
  ) {
    allowed(user: "ada")
  }
}
`,
  },
];

/**
 * The variables of SaveRoles, when the data is an answer to RoleMatrix. Ids differ in every database, so the example
 * cannot carry them.
 * @param {string | null | undefined} operationName
 * @param {any} data
 * @returns {string | undefined}
 */
export function variablesAfter(operationName, data) {
  /** @type {{checked?: boolean, role?: {id: string}}[] | undefined} */
  const boxes = data?.me?.roleMatrix?.nodes;
  if (operationName !== "RoleMatrix" || !boxes) return undefined;
  const roleIds = boxes.filter((box) => box.checked).map((box) => box.role?.id);
  return JSON.stringify({ userId: data.me.id, roleIds, version: data.me.version }, null, 2);
}
