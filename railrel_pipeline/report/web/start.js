// Opens the page. The other modules are imported only once the data are unpacked, so they may read them at once.

import { Data } from "./data.js";

await Data.load(document.getElementById("data").textContent);
const [{ showForms }, ...forms] = await Promise.all([
  import("./shell.js"),
  ...Data.facts.forms.map((name) => import(`../forms/${name}.js`)),
]);
showForms(forms.map((form, i) => ({ id: Data.facts.forms[i], ...form.default })));
