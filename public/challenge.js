// Solves a form's proof-of-work challenge with the ALTCHA widget, and sends the solution as `_challenge`:
//
//   <form …> … <script src="/rest/_forms/contact/challenge.js" defer></script> </form>
//
// A script that posts without a <form> gets a solution from `await pagehookChallenge('contact')`.
/* global Blob, document, HTMLFormElement, location, navigator, setTimeout, URL, Worker */
(() => {
  const script = document.currentScript;
  /** The server accepts a solution for an hour, and an upload may take some of that. */
  const FRESH_MS = 30 * 60_000;
  const TIMEOUT_MS = 60_000;
  const urlOf = (path) => new URL(path, script.src);

  /** A worker's script must have the page's origin, so on another site a local one imports it. */
  function createWorker() {
    const url = urlOf('../worker.js');
    if (url.origin === location.origin) return new Worker(url);
    const source = new Blob([`importScripts(${JSON.stringify(url)})`], { type: 'text/javascript' });
    return new Worker(URL.createObjectURL(source));
  }

  /** The widget stays hidden and outside the form, where it moves nothing and cannot keep the form from being sent. */
  async function solve(challenge) {
    await import(urlOf('../widget.js'));
    globalThis.$altcha.algorithms.set('PBKDF2/SHA-256', createWorker);
    const holder = document.body.appendChild(document.createElement('div'));
    holder.hidden = true;
    try {
      const widget = document.createElement('altcha-widget');
      widget.setAttribute('challenge', challenge);
      widget.setAttribute('workers', Math.min(navigator.hardwareConcurrency || 2, 4));
      widget.setAttribute(
        'configuration',
        JSON.stringify({ humanInteractionSignature: false, minDuration: 0 }),
      );
      await new Promise((resolve) => {
        widget.addEventListener('load', resolve);
        holder.append(widget);
      });
      const result = await widget.verify();
      if (!result?.payload) throw new Error(`The challenge from ${challenge} could not be solved.`);
      return result.payload;
    } finally {
      holder.remove();
    }
  }

  globalThis.pagehookChallenge = (name) => solve(urlOf(`../${encodeURIComponent(name)}/challenge`));

  const form = script.closest('form');
  if (!form) return;
  const input = Object.assign(document.createElement('input'), { type: 'hidden', name: '_challenge' });
  script.before(input);
  let solving;
  let freshUntil = 0;
  let isWaiting = false;

  /** Never fails: without a solution the form is sent all the same, and the server keeps it for an editor to look at. */
  function renew() {
    const timeout = new Promise((resolve) => setTimeout(resolve, TIMEOUT_MS, ''));
    return Promise.race([solve(urlOf('challenge')).catch(() => ''), timeout]).then((solution) => {
      input.value = solution;
      freshUntil = solution ? Date.now() + FRESH_MS : 0;
      solving = undefined;
    });
  }

  // The work begins when the visitor does, and is usually over long before they have finished typing.
  form.addEventListener('focusin', () => {
    if (Date.now() >= freshUntil) solving ??= renew();
  });

  // It captures the event, so that the page's own listeners see only a submit that has its solution.
  let isResending = false;
  form.addEventListener(
    'submit',
    async (event) => {
      if (isResending || Date.now() < freshUntil) {
        freshUntil = 0;
        return;
      }
      event.preventDefault();
      event.stopImmediatePropagation();
      if (isWaiting) return;
      isWaiting = true;
      form.setAttribute('aria-busy', 'true');
      await (solving ??= renew());
      // A form ignores a request to submit while its last submit event is still being handled.
      await new Promise((resolve) => setTimeout(resolve));
      form.removeAttribute('aria-busy');
      isWaiting = false;
      isResending = true;
      try {
        HTMLFormElement.prototype.requestSubmit.call(
          form,
          event.submitter?.form ? event.submitter : undefined,
        );
      } finally {
        isResending = false;
      }
    },
    { capture: true },
  );
})();
