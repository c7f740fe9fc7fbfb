/** The package's declarations as lines, one for each alternative of each field, parameter and result. */
import { join } from "node:path";
import ts from "typescript";

export function typeLines(root) {
  const entry = join(root, "dist", "index.d.ts");
  const options = { strict: true, module: ts.ModuleKind.NodeNext, target: ts.ScriptTarget.ES2023, types: [] };
  const program = ts.createProgram([entry], options);
  const checker = program.getTypeChecker();
  const exported = checker
    .getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(entry)))
    .map((alias) => ({ name: alias.name, symbol: checker.getAliasedSymbol(alias) }));
  const types = exported.filter(({ symbol }) => symbol.flags & ts.SymbolFlags.Type);
  const names = new Map(types.map(({ name, symbol }) => [checker.getDeclaredTypeOfSymbol(symbol), name]));
  const isBuiltIn = (symbol) =>
    symbol?.declarations?.some((own) => program.isSourceFileDefaultLibrary(own.getSourceFile()));
  const isOptional = (symbol) => (symbol.flags & ts.SymbolFlags.Optional) !== 0;
  const [lines, seen] = [new Set(), new Set()];

  /** @param given - Whether the user's program makes the value, so that one more required field would break it. */
  function describe(type, path, given, within) {
    const name = names.get(type);
    if (name === undefined) return expand(type, path, given, within);
    lines.add(`${path}: ${name}`);
    declare(type, name, given);
  }

  function declare(type, name, given) {
    if (seen.has(`${name} ${given}`)) return;
    seen.add(`${name} ${given}`);
    expand(type, name, given, []);
  }

  function expand(type, path, given, outer) {
    if (outer.includes(type)) return void lines.add(`${path}: recursive`);
    const within = [...outer, type];
    const inner = (own, step) => describe(own, path + step, given, within);
    if (type.isUnion()) return type.types.forEach((own) => inner(own, ""));
    if (!(type.flags & (ts.TypeFlags.Object | ts.TypeFlags.Intersection)))
      return void lines.add(`${path}: ${checker.typeToString(type)}`);
    if (checker.isTupleType(type))
      return checker.getTypeArguments(type).forEach((own, i) => inner(own, `[${i}]`));
    if (checker.isArrayType(type)) return inner(checker.getTypeArguments(type)[0], "[]");
    if (type.symbol?.name === "Promise") return inner(checker.getTypeArguments(type)[0], ".await");
    if (isBuiltIn(type.symbol) && type.symbol.flags & ts.SymbolFlags.Interface)
      return void lines.add(`${path}: ${checker.typeToString(type)}`);
    for (const signature of [...type.getCallSignatures(), ...type.getConstructSignatures()]) {
      signature.parameters.forEach((parameter, i) =>
        describe(checker.getTypeOfSymbol(parameter), `${path}(${i + 1})`, !given, within),
      );
      if (!given) lines.add(`${path} needs ${signature.minArgumentCount} arguments`);
      inner(signature.getReturnType(), "()");
    }
    for (const { type: own } of checker.getIndexInfosOfType(type)) inner(own, "[key]");
    const fields = type.getProperties().filter((field) => !isBuiltIn(field) && field.name !== "prototype");
    for (const field of fields)
      inner(checker.getTypeOfSymbol(field), `.${field.name}${isOptional(field) ? "?" : ""}`);
    const needed = fields.filter((field) => !isOptional(field)).map((field) => field.name);
    if (given && fields.length > 0) lines.add(`${path} needs {${needed.sort().join(", ")}}`);
  }

  for (const [type, name] of names) declare(type, name, false);
  for (const { name, symbol } of exported) {
    lines.add(`export ${symbol.flags & ts.SymbolFlags.Value ? "" : "type "}${name}`);
    if (symbol.flags & ts.SymbolFlags.Value) expand(checker.getTypeOfSymbol(symbol), name, false, []);
  }
  return [...lines].filter((line) => !/\?: undefined$/.test(line));
}
