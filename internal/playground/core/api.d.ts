// For the type checker: the server has the console's modules beside /playground/.
export * from "../../console/ui/core/api.js";
