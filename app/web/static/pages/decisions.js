import { heading } from "../widgets.js";

export async function page() {
  return [heading("Decisions")];
}
