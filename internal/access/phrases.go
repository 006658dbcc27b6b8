package access

import (
	"fmt"
	"slices"
)

// Phrase names one of the sentences that the history can hold.
type Phrase string

// The phrases about entities, which name the entity's key.
const (
	Created Phrase = "CREATED"
	Deleted Phrase = "DELETED"
	Changed Phrase = "CHANGED"
)

// The phrases about events. Those about links follow from the link, so only the table names them.
//
//nolint:gosec // G101 takes the name of a phrase about tokens for a token.
const (
	PasswordSet          Phrase = "PASSWORD_SET"
	PasswordRemoved      Phrase = "PASSWORD_REMOVED"
	SessionsEnded        Phrase = "SESSIONS_ENDED"
	RefreshTokenReused   Phrase = "REFRESH_TOKEN_REUSED"
	SignedOut            Phrase = "SIGNED_OUT"
	UserRestored         Phrase = "USER_RESTORED"
	APITokenMade         Phrase = "API_TOKEN_MADE"
	APITokenRevoked      Phrase = "API_TOKEN_REVOKED"
	APITokensRevoked     Phrase = "API_TOKENS_REVOKED"
	UpdateTokenIssued    Phrase = "UPDATE_TOKEN_ISSUED"
	UpdateTokenEnded     Phrase = "UPDATE_TOKEN_ENDED"
	IdentityBound        Phrase = "IDENTITY_BOUND"
	IdentityUnbound      Phrase = "IDENTITY_UNBOUND"
	HandedToProvisioning Phrase = "HANDED_TO_PROVISIONING"
	NameFormatted        Phrase = "NAME_FORMATTED"
	UserErased           Phrase = "USER_ERASED"
	SigningKeyMade       Phrase = "SIGNING_KEY_MADE"
	ClassesPublished     Phrase = "CLASSES_PUBLISHED"
)

// sentence is the wording of a phrase. Its verbs have indexes: %[1]s and %[1]q are names, and %[1]d is a count.
type sentence struct {
	phrase Phrase
	text   string
	// erased is the wording after an erasure, for a text that tells more about a person than their code.
	erased string
}

// sentences words the summaries of links and events, and reads them back. The names are stored nowhere else,
// so a text that has been released must stay as it is. A link has two: for making it, and for removing it.
var sentences = NewPerKind("phrase for the history", slices.Concat(LinkKinds, eventKinds), map[Kind][]sentence{
	KindUserRole: {
		{phrase: "ROLE_GIVEN", text: "Gave role %[2]s to user %[1]s"},
		{phrase: "ROLE_TAKEN", text: "Took role %[2]s from user %[1]s"},
	},
	KindMembership: {
		{phrase: "MEMBER_ADDED", text: "Added user %[1]s to group %[2]s"},
		{phrase: "MEMBER_REMOVED", text: "Removed user %[1]s from group %[2]s"},
	},
	KindGroupRole: {
		{phrase: "GROUP_ROLE_GIVEN", text: "Gave role %[2]s to group %[1]s"},
		{phrase: "GROUP_ROLE_TAKEN", text: "Took role %[2]s from group %[1]s"},
	},
	KindSubgroup: {
		{phrase: "SUBGROUP_ADDED", text: "Put group %[1]s inside group %[2]s"},
		{phrase: "SUBGROUP_REMOVED", text: "Took group %[1]s out of group %[2]s"},
	},
	KindGrantableRole: {
		{phrase: "GRANTABLE_ADDED", text: "Let holders of role %[1]s give role %[2]s"},
		{phrase: "GRANTABLE_REMOVED", text: "Stopped holders of role %[1]s from giving role %[2]s"},
	},
	KindEntry: {
		{phrase: "ENTRY_SET", text: "Set what role %[1]s may do on %[2]s"},
		{phrase: "ENTRY_REMOVED", text: "Removed all that role %[1]s may do on %[2]s"},
	},
	KindOverride: {
		{phrase: "OVERRIDE_SET", text: "Set the override of user %[1]s on %[2]s"},
		{phrase: "OVERRIDE_CLEARED", text: "Cleared the override of user %[1]s on %[2]s"},
	},
	KindUserShare: {
		{phrase: "SHARED_WITH_USER", text: "Gave user %[1]s the role %[3]s on %[2]s"},
		{phrase: "UNSHARED_WITH_USER", text: "Took from user %[1]s the role %[3]s on %[2]s"},
	},
	KindGroupShare: {
		{phrase: "SHARED_WITH_GROUP", text: "Gave group %[1]s the role %[3]s on %[2]s"},
		{phrase: "UNSHARED_WITH_GROUP", text: "Took from group %[1]s the role %[3]s on %[2]s"},
	},

	KindPassword: {
		{phrase: PasswordSet, text: "Set the password of user %[1]s"},
		{phrase: PasswordRemoved, text: "Removed the password of user %[1]s"},
	},
	KindSessions: {
		{phrase: SessionsEnded, text: "Ended sessions of user %[1]s"},
		{phrase: RefreshTokenReused, text: "Ended a session of user %[1]s, whose refresh token was reused"},
		{phrase: SignedOut, text: "User %[1]s signed out"},
		{phrase: UserRestored, text: "Restored user %[1]s without a password, sessions or tokens"},
	},
	KindToken: {
		{APITokenMade, "Made the API token %[2]s for user %[1]s", "Made an API token for user %[1]s"},
		{APITokenRevoked, "Revoked the API token %[2]s of user %[1]s", "Revoked an API token of user %[1]s"},
		{phrase: APITokensRevoked, text: "Revoked the API tokens of user %[1]s"},
		{phrase: UpdateTokenIssued, text: "Issued an update token for user %[1]s"},
		{phrase: UpdateTokenEnded, text: "Ended the update token of user %[1]s"},
	},
	KindIdentity: {
		{IdentityBound, "Bound user %[1]s to subject %[2]q of %[3]s", "Bound an identity of user %[1]s"},
		{IdentityUnbound, "Unbound user %[1]s from subject %[2]q of %[3]s", "Unbound an identity of user %[1]s"},
		{phrase: HandedToProvisioning, text: "Handed user %[1]s over to provisioning"},
	},
	KindFormattedName: {
		{phrase: NameFormatted, text: "Took the name of user %[1]s from the provider's formatted name"},
	},
	KindErasure:    {{phrase: UserErased, text: "Erased the personal data of user %[1]s"}},
	KindSigningKey: {{phrase: SigningKeyMade, text: "Made a new key for signing access tokens"}},
	KindClasses:    {{phrase: ClassesPublished, text: "Published %[2]d classes of %[1]s, which had %[3]d"}},
})

// NewEvent makes the event that a phrase tells of. It panics for a phrase that is no event's.
func NewEvent(phrase Phrase, subject, organization ID, values ...any) *Event {
	for _, kind := range eventKinds {
		for _, s := range sentences.Of(kind) {
			if s.phrase == phrase {
				return &Event{
					EventKind: kind, SubjectID: subject, OrganizationID: organization,
					summary: fmt.Sprintf(s.text, values...),
				}
			}
		}
	}
	panic(fmt.Sprintf("access: %q is not the phrase of an event", phrase))
}

func linkSentence(change Change) sentence {
	both := sentences.Of(change.Record().Kind())
	if change.After == nil {
		return both[1]
	}
	return both[0]
}
