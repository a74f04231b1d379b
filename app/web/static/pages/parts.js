import { heading } from "../widgets.js";

export async function page() {
  return [heading("Name parts")];
}
