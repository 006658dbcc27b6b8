# Regenerate with `go tool gqlgen generate`. The resolvers in graph/ are written by hand, a file for each topic.
schema:
  - schema.graphqls

exec:
  layout: single-file
  filename: graph/generated/generated.go
  package: generated

model:
  filename: graph/model/generated.go
  package: model

# Updates must tell a field that is left out from one that is null.
nullable_input_omittable: true
omit_complexity: true
omit_getters: true
omit_root_models: true
omit_resolver_fields: true
omit_gqlgen_version_in_file_notice: true
skip_mod_tidy: true
skip_validation: true

# The executor reads these itself.
directives:
  atomic: {skip_runtime: true}
  dryRun: {skip_runtime: true}

models:
  String:
    model:
      - github.com/99designs/gqlgen/graphql.String
      - github.com/rolegraph/rolegraph/graph/model.Optional
  Int:
    model: github.com/99designs/gqlgen/graphql.Int
  ID:
    # What is given may be a key. What is returned is an id.
    model:
      - github.com/rolegraph/rolegraph/graph/model.Ref
      - github.com/rolegraph/rolegraph/graph/model.ID
  DateTime:
    model: github.com/rolegraph/rolegraph/graph/model.DateTime
  Revision:
    model: github.com/rolegraph/rolegraph/graph/model.Revision
  JSON:
    model: github.com/rolegraph/rolegraph/graph/model.JSON
  Node:
    model: github.com/rolegraph/rolegraph/graph/model.Node
  Permissions:
    model: github.com/rolegraph/rolegraph/graph/model.Permissions
  GroupKind:
    model: github.com/rolegraph/rolegraph/internal/access.GroupKind
  AclObjectStatus:
    model: github.com/rolegraph/rolegraph/internal/access.ObjectStatus
  Order:
    model: github.com/rolegraph/rolegraph/internal/access.Order
  Reason:
    model: github.com/rolegraph/rolegraph/internal/access.Reason
  Restriction:
    model: github.com/rolegraph/rolegraph/internal/access.Restriction
  Phrase:
    model: github.com/rolegraph/rolegraph/internal/access.Phrase
  User:
    model: github.com/rolegraph/rolegraph/internal/access.User
  UserType:
    model: github.com/rolegraph/rolegraph/internal/access.UserType
  Role:
    model: github.com/rolegraph/rolegraph/internal/access.Role
  UserGroup:
    model: github.com/rolegraph/rolegraph/internal/access.Group
    fields:
      kind: {fieldName: GroupKind}
  Organization:
    model: github.com/rolegraph/rolegraph/internal/access.Organization
  AclObjectType:
    model: github.com/rolegraph/rolegraph/internal/access.ObjectType
  AclObject:
    model: github.com/rolegraph/rolegraph/internal/access.Object
    fields:
      actions: {resolver: true}
  Resource:
    model: github.com/rolegraph/rolegraph/internal/access.Resource
    fields:
      key: {fieldName: ResourceKey}
  Share:
    model: github.com/rolegraph/rolegraph/db.Share
  Sharee:
    model: github.com/rolegraph/rolegraph/db.Sharee
  ResourceRef:
    model: github.com/rolegraph/rolegraph/internal/directory.ResourceRef
  ResourceConnection:
    model: github.com/rolegraph/rolegraph/graph/model.ResourceConnection
  ResourceEdge:
    model: github.com/rolegraph/rolegraph/graph/model.ResourceEdge
  ShareConnection:
    model: github.com/rolegraph/rolegraph/graph/model.ShareConnection
  ShareEdge:
    model: github.com/rolegraph/rolegraph/graph/model.ShareEdge
  PastResource:
    model: github.com/rolegraph/rolegraph/internal/history.Resource
  AclAction:
    model: github.com/rolegraph/rolegraph/internal/access.Action
  Label:
    model: github.com/rolegraph/rolegraph/internal/access.Label
  AclEntry:
    model: github.com/rolegraph/rolegraph/internal/access.Link
    fields:
      actions: {resolver: true}
  UserOverride:
    model: github.com/rolegraph/rolegraph/graph/model.UserOverride
    fields:
      actions: {resolver: true}
  Authorization:
    model: github.com/rolegraph/rolegraph/internal/access.Authorization
    fields:
      actions: {fieldName: ActionKeys}
  Access:
    model: github.com/rolegraph/rolegraph/internal/directory.Access
    fields:
      permissions: {resolver: true}
  TemporaryAccess:
    model: github.com/rolegraph/rolegraph/internal/access.Link
  Explanation:
    model: github.com/rolegraph/rolegraph/internal/access.Explanation
  GrantPath:
    model: github.com/rolegraph/rolegraph/internal/access.GrantPath
  Impact:
    model: github.com/rolegraph/rolegraph/internal/access.Impact
    fields:
      usersAffected: {resolver: true}
      gained: {resolver: true}
      lost: {resolver: true}
      powerGains: {resolver: true}
  AccessChange:
    model: github.com/rolegraph/rolegraph/internal/access.AccessChange
  Power:
    model: github.com/rolegraph/rolegraph/internal/access.Power
  PowerGain:
    model: github.com/rolegraph/rolegraph/graph/model.PowerGain
  PowerGainConnection:
    model: github.com/rolegraph/rolegraph/graph/model.PowerGainConnection
  PowerGainEdge:
    model: github.com/rolegraph/rolegraph/graph/model.PowerGainEdge
  ExpiryConnection:
    model: github.com/rolegraph/rolegraph/graph/model.ExpiryConnection
  ExpiryEdge:
    model: github.com/rolegraph/rolegraph/graph/model.ExpiryEdge
  WayToGrant:
    model: github.com/rolegraph/rolegraph/internal/directory.WayToGrant
  UpdateToken:
    model: github.com/rolegraph/rolegraph/internal/signin.UpdateToken
  Expiry:
    model: github.com/rolegraph/rolegraph/graph/model.Expiry
  Session:
    model: github.com/rolegraph/rolegraph/internal/signin.Session
  Identity:
    model: github.com/rolegraph/rolegraph/db.Identity
  ApiToken:
    model: github.com/rolegraph/rolegraph/db.APIToken
  NewApiToken:
    model: github.com/rolegraph/rolegraph/internal/signin.NewAPIToken
  Change:
    model: github.com/rolegraph/rolegraph/db.HistoryEntry
    fields:
      before: {fieldName: BeforeJSON}
      after: {fieldName: AfterJSON}
  ChangeSet:
    model: github.com/rolegraph/rolegraph/graph/model.ChangeSet
  ChangeSetConnection:
    model: github.com/rolegraph/rolegraph/graph/model.ChangeSetConnection
  ChangeSetEdge:
    model: github.com/rolegraph/rolegraph/graph/model.ChangeSetEdge
  Past:
    model: github.com/rolegraph/rolegraph/internal/history.Past
    fields:
      can: {resolver: true}
      explain: {resolver: true}
      whoCan: {resolver: true}
  PastAccess:
    model: github.com/rolegraph/rolegraph/internal/history.Access
  PastPermissions:
    model: github.com/rolegraph/rolegraph/internal/history.Permissions
  PastUser:
    fields:
      id: {type: github.com/rolegraph/rolegraph/internal/access.ID}
  PastUserConnection:
    model: github.com/rolegraph/rolegraph/graph/model.PastUserConnection
  PastUserEdge:
    model: github.com/rolegraph/rolegraph/graph/model.PastUserEdge
  DeletePayload:
    fields:
      id: {type: github.com/rolegraph/rolegraph/internal/access.ID}
  ServerInfo:
    model: github.com/rolegraph/rolegraph/graph/model.ServerInfo
  RoleChoice:
    model: github.com/rolegraph/rolegraph/graph/model.RoleChoice
  GroupChoice:
    model: github.com/rolegraph/rolegraph/graph/model.GroupChoice
  UserConnection:
    model: github.com/rolegraph/rolegraph/graph/model.UserConnection
  UserEdge:
    model: github.com/rolegraph/rolegraph/graph/model.UserEdge
  RoleConnection:
    model: github.com/rolegraph/rolegraph/graph/model.RoleConnection
  RoleEdge:
    model: github.com/rolegraph/rolegraph/graph/model.RoleEdge
  UserGroupConnection:
    model: github.com/rolegraph/rolegraph/graph/model.UserGroupConnection
  UserGroupEdge:
    model: github.com/rolegraph/rolegraph/graph/model.UserGroupEdge
  OrganizationConnection:
    model: github.com/rolegraph/rolegraph/graph/model.OrganizationConnection
  OrganizationEdge:
    model: github.com/rolegraph/rolegraph/graph/model.OrganizationEdge
  AclObjectConnection:
    model: github.com/rolegraph/rolegraph/graph/model.AclObjectConnection
  AclObjectEdge:
    model: github.com/rolegraph/rolegraph/graph/model.AclObjectEdge
  AclEntryConnection:
    model: github.com/rolegraph/rolegraph/graph/model.AclEntryConnection
  AclEntryEdge:
    model: github.com/rolegraph/rolegraph/graph/model.AclEntryEdge
  AclRowConnection:
    model: github.com/rolegraph/rolegraph/graph/model.AclRowConnection
  AclRowEdge:
    model: github.com/rolegraph/rolegraph/graph/model.AclRowEdge
  ChangeConnection:
    model: github.com/rolegraph/rolegraph/graph/model.ChangeConnection
  ChangeEdge:
    model: github.com/rolegraph/rolegraph/graph/model.ChangeEdge
  AccessChangeConnection:
    model: github.com/rolegraph/rolegraph/graph/model.AccessChangeConnection
  AccessChangeEdge:
    model: github.com/rolegraph/rolegraph/graph/model.AccessChangeEdge
  RoleChoiceConnection:
    model: github.com/rolegraph/rolegraph/graph/model.RoleChoiceConnection
  RoleChoiceEdge:
    model: github.com/rolegraph/rolegraph/graph/model.RoleChoiceEdge
  GroupChoiceConnection:
    model: github.com/rolegraph/rolegraph/graph/model.GroupChoiceConnection
  GroupChoiceEdge:
    model: github.com/rolegraph/rolegraph/graph/model.GroupChoiceEdge
  PageInfo:
    model: github.com/rolegraph/rolegraph/graph/model.PageInfo
  CheckInput:
    model: github.com/rolegraph/rolegraph/internal/directory.Check
  AclActionInput:
    model: github.com/rolegraph/rolegraph/internal/access.Action
  LabelInput:
    model: github.com/rolegraph/rolegraph/internal/access.Label
