package apitest

import (
	"fmt"
	"strings"
)

// ResourceRef writes a reference to a resource named as in "Document 42" or "Document 42 south".
func ResourceRef(name string) string { return "{" + resourceFields(name) + "}" }

func resourceFields(name string) string {
	words := strings.Fields(name)
	fields := fmt.Sprintf("object: %q, key: %q", words[0], words[1])
	if len(words) > 2 {
		fields += fmt.Sprintf(", organizationId: %q", words[2])
	}
	return fields
}

// PutResources writes that mutation for resources such as "Document 42", "Document 42 in Project p" and
// "Document 42 in nothing".
func PutResources(resources ...string) string {
	inputs := make([]string, len(resources))
	for i, resource := range resources {
		name, parent, placed := strings.Cut(resource, " in ")
		inputs[i] = resourceFields(name)
		if parent == "nothing" {
			inputs[i] += ", parent: null"
		} else if placed {
			inputs[i] += ", parent: " + ResourceRef(parent)
		}
	}
	return "putResources(resources: [{" + strings.Join(inputs, "}, {") + "}])"
}

// Share writes that mutation for one user, with any further arguments.
func Share(resource, role, user string, more ...string) string {
	return fmt.Sprintf("share(ref: %s, roleId: %q, userIds: [%q] %s)", ResourceRef(resource), role, user, strings.Join(more, " "))
}

// LoadProjects adds projects and documents to LoadNorth. Everyone may create projects, and owns what they create.
func (s *Site) LoadProjects() {
	s.T.Helper()
	s.Load("object,actions\nProject,\nDocument,publish\n",
		"role,shared\nowner,x\neditor,x\nviewer,x\npublisher,x\nmember,x\n",
		"role,object,read,write,create,delete,administer,actions\nmember,Project,,,x,,,\npublisher,Document,,,,,,publish\n"+
			"viewer,Project,x,,,,,\nviewer,Document,x,,,,,\neditor,Project,x,x,,,,\neditor,Document,x,x,x,,,\n"+
			"owner,Project,x,x,,x,x,\nowner,Document,x,x,x,x,x,\n",
		"group,role\neveryone,member\n")
	for _, object := range []string{"Project", "Document"} {
		s.Does("admin", `updateAclObject(id: "`+object+`", input: {hasResources: true, creatorRoleId: "owner"})`)
	}
}

// DecidesOn checks sentences such as "nils can read Document 42" and "nils cannot write Project p".
func (s *Site) DecidesOn(sentences ...string) {
	s.T.Helper()
	for _, sentence := range sentences {
		words := strings.Fields(sentence)
		query := fmt.Sprintf("{ can(user: %q, permission: %q, object: %q, resource: %q) }", words[0], words[2], words[3], words[4])
		if s.Ask("admin", query).Get("can") != (words[1] == "can") {
			s.T.Errorf("not so: %s", sentence)
		}
	}
}
