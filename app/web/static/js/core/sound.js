// The alarm. A pattern loops in the audio thread, so it goes on when a hidden tab's timers are slowed.

// Each note is [start in seconds, hertz].
const PATTERNS = {
  alert: {
    seconds: 4,
    notes: [
      [0, 660],
      [0.25, 830],
      [0.5, 990],
    ],
  },
  escalated: {
    seconds: 2,
    notes: [
      [0, 990],
      [0.2, 990],
      [0.4, 990],
      [0.8, 1245],
      [1, 1245],
    ],
  },
  lost: {
    seconds: 6,
    notes: [
      [0, 590],
      [0.4, 440],
    ],
  },
};
const NOTE_S = 0.2;

let context = null;
let playing = null;

export const canSound = () => context?.state === "running";

/** Browsers allow this only after a tap or a key. */
export function unlockSound() {
  context ??= new AudioContext();
  return context.resume();
}

/** Loops the named pattern until another, or null, is asked for. */
export function setAlarm(name) {
  if (!canSound()) name = null;
  if (name === (playing?.name ?? null)) return;
  playing?.source.stop();
  playing = name && { name, source: play(name, true) };
}

export const playSample = () => play("alert", false);

function play(name, loop) {
  const { seconds, notes } = PATTERNS[name];
  const rate = context.sampleRate;
  const buffer = context.createBuffer(1, seconds * rate, rate);
  const samples = buffer.getChannelData(0);
  for (const [start, hertz] of notes) {
    for (let index = 0; index < NOTE_S * rate; index++) {
      const t = index / rate;
      const envelope = 0.6 * Math.sin((Math.PI * t) / NOTE_S);
      samples[Math.round(start * rate) + index] = envelope * Math.sin(2 * Math.PI * hertz * t);
    }
  }
  const source = new AudioBufferSourceNode(context, { buffer, loop });
  source.connect(context.destination);
  source.start();
  return source;
}
