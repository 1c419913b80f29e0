// Fills in a Questionnaire at random, with npm's fhirpath deciding what is shown and calculated.
// Reads {questionnaire, draws} on standard input: each draw has a number in [0, 1) for each linkId.
const fhirpath = require("fhirpath");
const r4 = require("fhirpath/fhir-context/r4");

const { questionnaire, draws } = JSON.parse(require("fs").readFileSync(0, "utf8"));
const SKIPPED = 0.2;
const TYPED = {
  boolean: [{ valueBoolean: true }, { valueBoolean: false }],
  integer: [0, 1, 2, 7].map((valueInteger) => ({ valueInteger })),
  decimal: [0, 0.5, 2, 2.25].map((valueDecimal) => ({ valueDecimal })),
  date: ["2024-04-30", "2024-05-01", "2024-05-02"].map((valueDate) => ({ valueDate })),
  string: [{ valueString: "An invented answer" }],
  text: [{ valueString: "An invented answer" }],
};

const expressions = (element, name) =>
  (element.extension ?? []).filter((each) => each.url.endsWith(name)).map((each) => each.valueExpression);

const compiled = {};

function evaluate(expression, response, scopes, given = {}) {
  const variables = { questionnaire, resource: response, ...given };
  const run = (text) => (compiled[text] ??= fhirpath.compile(text, r4))(response, variables);
  for (const each of scopes.flatMap((scope) => expressions(scope, "/variable"))) {
    variables[each.name] = run(each.expression);
  }
  return run(expression);
}

// enableWhen as R4 defines it: true if any answer passes, and for "!=" if none is equal.
function holds(condition, response) {
  const key = Object.keys(condition).find((each) => each.startsWith("answer"));
  const isCoding = key === "answerCoding";
  const answers = `descendants().where(linkId = %link).answer.value${isCoding ? ".code" : ""}`;
  const wanted = key === "answerDate" ? `@${condition[key]}` : "%wanted";
  const test = {
    exists: `${answers}.exists() = %wanted`,
    "!=": `${answers}.where($this = ${wanted}).empty()`,
  }[condition.operator] ?? `${answers}.where($this ${condition.operator} ${wanted}).exists()`;
  const given = { link: condition.question, wanted: isCoding ? condition[key].code : condition[key] };
  return evaluate(test, response, [], given)[0];
}

function isEnabled(item, response, scopes) {
  const combine = item.enableBehavior === "all" ? "every" : "some";
  if (item.enableWhen && !item.enableWhen[combine]((each) => holds(each, response))) return false;
  return expressions(item, "-enableWhenExpression").every(
    (each) => evaluate(each.expression, response, scopes)[0] === true,
  );
}

function offered(item) {
  const isNamed = (each) => [`#${each.id}`, each.url].includes(item.answerValueSet);
  const list = item.answerValueSet && questionnaire.contained?.find(isNamed);
  const codings = list?.expansion?.contains ?? list?.compose?.include.flatMap((each) => each.concept);
  if (codings) return codings.map((valueCoding) => ({ valueCoding }));
  if (item.answerValueSet?.endsWith("/yesnodontknow")) {
    return ["Y", "N", "asked-unknown"].map((code) => ({ valueCoding: { code } }));
  }
  return item.answerOption?.map(({ extension, initialSelected, ...value }) => value);
}

function pick(item, draw) {
  const pool = offered(item) ?? TYPED[item.type] ?? [];
  if (draw < SKIPPED || !pool.length) return [];
  const place = ((draw - SKIPPED) / (1 - SKIPPED)) * pool.length;
  const places = item.repeats ? [place, (place % 1) * pool.length] : [place];
  return [...new Set(places.map(Math.floor))].map((index) => ({ index, answer: pool[index] }));
}

function fillIn(draw) {
  const response = { resourceType: "QuestionnaireResponse", status: "completed", item: [] };
  const found = { answers: {}, scores: {} };
  const visit = (items, into, outer) => {
    for (const item of items ?? []) {
      const scopes = [...outer, item];
      if (!isEnabled(item, response, scopes)) continue;
      const entry = { linkId: item.linkId };
      into.push(entry);
      const [calculation] = expressions(item, "-calculatedExpression");
      if (calculation) {
        const [value = null] = evaluate(calculation.expression, response, scopes);
        found.scores[item.linkId] = value;
        if (typeof value === "number") entry.answer = [{ valueDecimal: value }];
      } else if (item.type === "group") {
        visit(item.item, (entry.item = []), scopes);
      } else {
        const picked = (found.answers[item.linkId] = pick(item, draw[item.linkId]));
        if (!picked.length) continue; // Items inside a question stand under its answer.
        entry.answer = picked.map((each) => ({ ...each.answer }));
        if (item.item) visit(item.item, (entry.answer[0].item = []), scopes);
      }
    }
  };
  visit(questionnaire.item, response.item, [questionnaire]);
  return found;
}

process.stdout.write(JSON.stringify(draws.map(fillIn)));
