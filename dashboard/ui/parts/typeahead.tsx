import type { ComponentChildren, VNode } from 'preact';
import { useId, useState } from 'preact/hooks';
import { useResource, useSettled } from '../resource';
import { Icon } from './icon';

const SETTLE_MS = 200;

export interface Suggestion {
  view: ComponentChildren;
  choose: () => void;
}

interface TypeaheadProps<Reply> {
  label: string;
  id?: string;
  pathFor: (text: string) => string;
  suggest: (reply: Reply, text: string) => Suggestion[];
}

export function Typeahead<Reply>({ label, id, pathFor, suggest }: TypeaheadProps<Reply>): VNode {
  const listId = useId();
  const [typed, setTyped] = useState('');
  const [focused, setFocused] = useState(false);
  const [active, setActive] = useState(0);
  const text = useSettled(typed, SETTLE_MS);
  const { data, error } = useResource<Reply>(focused && text.trim() ? pathFor(text) : undefined);
  const answered = data !== undefined && text === typed;
  const suggestions = answered ? suggest(data, text) : [];
  const open = focused && typed.trim() !== '';

  function choose(suggestion: Suggestion | undefined): void {
    if (!suggestion) return;
    setTyped('');
    suggestion.choose();
  }

  function onKeyDown(event: KeyboardEvent): void {
    const step = event.key === 'ArrowDown' ? 1 : event.key === 'ArrowUp' ? -1 : 0;
    if (step !== 0 && suggestions.length > 0)
      setActive((active + step + suggestions.length) % suggestions.length);
    else if (event.key === 'Enter' && !event.isComposing) choose(suggestions[active]);
    else if (event.key === 'Escape' && open) setTyped('');
    else return;
    event.preventDefault();
  }

  return (
    <div class="typeahead">
      <Icon name="search" />
      <input
        id={id}
        role="combobox"
        aria-label={label}
        aria-autocomplete="list"
        aria-controls={listId}
        aria-expanded={open}
        aria-activedescendant={suggestions[active] && `${listId}-${active}`}
        placeholder={label}
        autocomplete="off"
        spellcheck={false}
        value={typed}
        onInput={(event) => {
          setTyped(event.currentTarget.value);
          setActive(0);
        }}
        onFocus={() => setFocused(true)}
        onBlur={() => setFocused(false)}
        onKeyDown={onKeyDown}
      />
      {/* A press on the list must not take the focus, or the list would close before the click. */}
      <div class="popup" hidden={!open} onMouseDown={(event) => event.preventDefault()}>
        <ul id={listId} role="listbox" aria-label="Suggestions">
          {suggestions.map((suggestion, index) => (
            <li
              key={index}
              id={`${listId}-${index}`}
              role="option"
              aria-selected={index === active}
              onMouseMove={() => setActive(index)}
              onClick={() => choose(suggestion)}
            >
              {suggestion.view}
            </li>
          ))}
        </ul>
        {suggestions.length === 0 && (
          <p class="muted">{error?.message ?? (answered ? 'Nothing matches.' : 'Searching…')}</p>
        )}
      </div>
    </div>
  );
}
