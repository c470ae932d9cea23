// Opens the page.

import { Data } from "./data.js";
import { showForms } from "./shell.js";

const forms = await Promise.all(Data.facts.forms.map((name) => import(`../forms/${name}.js`)));
showForms(forms.map((form, i) => ({ id: Data.facts.forms[i], ...form.default })));
