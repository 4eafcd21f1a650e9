// Taking a pump's curve from a table, as a datasheet gives it.
import { call, withQuery } from "../common/api.js";
import { rounded } from "../common/format.js";
import { fromSI } from "../common/units.js";
import { design, designRequest } from "./design.js";

const [FLOW_UNIT, PRESSURE_UNIT] = ["L/min", "kPa"];
const DIGITS = 6;

/** Resolves to {fields, warnings}, which are the design's new fields and the reader's warnings, or to {problem}. */
export async function readPumpFile(file) {
  const named = (detail) => ({ problem: { detail: `${file.name}: ${detail}` } });
  const explained = await call(
    withQuery("v1/tables/explain", { filename: file.name, use: "pump_curve" }),
    file,
  );
  if (explained.problem) return named(explained.problem.detail);
  const { problem: refusal, warnings } = explained.answer;
  if (refusal) return named(refusal.message.replace(/ Or say: --column .*/s, ""));

  // The rating gives the points back. It knows the coolant's density, which turns a head into a pressure.
  const fields = { drive: "pump_curve", flowUnit: FLOW_UNIT, pressureUnit: PRESSURE_UNIT };
  const entered = designRequest({ ...design(), ...fields, curve: "0 0" });
  if (entered.problem) return entered;
  const form = new FormData();
  form.append("request", JSON.stringify({ ...entered.request, pump_curve: undefined }));
  form.append("pump_curve", file);
  const { answer, problem } = await call("v1/heat-sink", form);
  if (problem) return named(problem.detail);
  const line = (point) =>
    [FLOW_UNIT, PRESSURE_UNIT].map((unit, k) => rounded(fromSI(point[k], unit), DIGITS)).join(" ");
  return { fields: { ...fields, curve: answer.curves.pump.map(line).join("\n") }, warnings };
}
