import { lazy, Suspense } from 'react';
import { FieldGroup } from '../../../../ui/field-group.tsx';
import { Loading } from '../../../../ui/states.tsx';
import type { Control } from './control.ts';

/** A control whose code is loaded only when a form shows it. */
export function lazyControl(load: () => Promise<Control>): Control {
  const Loaded = lazy(async () => ({ default: await load() }));
  return function LazyControl(props) {
    const placeholder = (
      <FieldGroup label={props.label}>
        <Loading />
      </FieldGroup>
    );
    return (
      <Suspense fallback={placeholder}>
        <Loaded {...props} />
      </Suspense>
    );
  };
}
