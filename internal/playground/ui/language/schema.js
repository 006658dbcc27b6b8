// The schema as the editor needs it, from the answer to an introspection query.

/**
 * A field, an argument, an input field, an enum value or a directive. `type` is as written, such as "[ID!]!".
 * @typedef {object} Member
 * @property {string} name
 * @property {string} description
 * @property {string} type
 * @property {Member[]} args
 * @property {string | null} [defaultValue]
 * @property {string[]} [locations]
 */
/**
 * @typedef {object} Type
 * @property {string} name
 * @property {string} kind
 * @property {string} description
 * @property {Member[]} members Its fields, input fields or values.
 * @property {string[]} interfaces
 * @property {string[]} possibleTypes
 */
/** @typedef {{types: Map<string, Type>, roots: Map<string, Type>, directives: Member[]}} Schema */

export const operationKinds = ["query", "mutation", "subscription"];

export const introspectionQuery = `query Schema {
  __schema {
    query: queryType { name }
    mutation: mutationType { name }
    subscription: subscriptionType { name }
    directives { name description locations args { ...Input } }
    types {
      name kind description
      fields(includeDeprecated: true) { name description type { ...Reference } args { ...Input } }
      inputFields { ...Input }
      enumValues(includeDeprecated: true) { name description }
      interfaces { name }
      possibleTypes { name }
    }
  }
}
fragment Input on __InputValue { name description defaultValue type { ...Reference } }
fragment Reference on __Type {
  kind name ofType { kind name ofType { kind name ofType { kind name ofType { kind name ofType { kind name } } } } }
}`;

/** @type {(reference: any) => string} */
function written({ kind, name, ofType }) {
  if (kind === "NON_NULL") return `${written(ofType)}!`;
  return kind === "LIST" ? `[${written(ofType)}]` : name;
}

/** @type {(found: any) => Member} */
const member = (found) => ({
  ...found,
  description: found.description ?? "",
  type: found.type ? written(found.type) : "",
  args: (found.args ?? []).map(member),
});

/** @type {(types: {name: string}[] | null) => string[]} */
const names = (types) => (types ?? []).map(({ name }) => name);

/**
 * @param {any} data
 * @returns {Schema}
 */
export function readSchema({ __schema: found }) {
  const types = new Map();
  for (const type of found.types) {
    types.set(type.name, {
      name: type.name,
      kind: type.kind,
      description: type.description ?? "",
      members: [type.fields, type.inputFields, type.enumValues].flatMap((list) => list ?? []).map(member),
      interfaces: names(type.interfaces),
      possibleTypes: names(type.possibleTypes),
    });
  }
  const roots = new Map(
    operationKinds.filter((kind) => found[kind]).map((kind) => [kind, types.get(found[kind].name)]),
  );
  return { types, roots, directives: found.directives.map(member) };
}

/** @param {string} type As written. */
export const bareName = (type) => type.replace(/\W/g, "");

/** @param {Type} type */
export const hasFields = (type) => ["OBJECT", "INTERFACE", "UNION"].includes(type.kind);

/** @param {Schema} schema */
export const ownTypes = (schema) =>
  [...schema.types.values()].filter(({ name }) => !name.startsWith("__")).sort((a, b) => a.name.localeCompare(b.name));

/** @type {(name: string, type: string, description: string, args?: Member[]) => Member} */
const builtIn = (name, type, description, args = []) => ({ name, type, description, args });
const typeName = builtIn("__typename", "String!", "The name of the object's type.");
const introspectionFields = [
  builtIn("__schema", "__Schema!", "Describes the schema."),
  builtIn("__type", "__Type", "Describes one type.", [builtIn("name", "String!", "")]),
];

/**
 * What can be selected on a type, with the fields that introspection does not list.
 * @param {Schema} schema
 * @param {Type} type
 */
export function fieldsOf(schema, type) {
  if (!hasFields(type)) return [];
  return [...type.members, typeName, ...(type === schema.roots.get("query") ? introspectionFields : [])];
}
