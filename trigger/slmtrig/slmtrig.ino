// slmtrig: version 1 of slmrun's trigger protocol, for an Arduino Uno.
// The wiring and the protocol are in docs/triggering.md.

const uint8_t EXPOSURE_PIN = 2;  // in: the camera's "exposure active"
const uint8_t REQUEST_PIN = 3;   // in: asks for a frame in mode "external"
const uint8_t JUMPER_PIN = 4;    // in: tie to GND if EXPOSURE_PIN is wired
const uint8_t PULSE_PIN = 8;     // out: the camera's trigger
const uint8_t PHOTODIODE_PIN = A0;

// The level of each signal while it is active.
const uint8_t PULSE_ACTIVE = HIGH;
const uint8_t EXPOSURE_ACTIVE = HIGH;
const uint8_t REQUEST_ACTIVE = LOW;

// How long the camera may take to become idle, and to begin an exposure.
const uint32_t CAMERA_PATIENCE_MS = 1000;
const uint32_t LONGEST_PULSE_US = 60000000;
// A reading spans whole periods of both 50 Hz and 60 Hz flicker.
const uint32_t READING_US = 100000;

// Interrupts catch signals too short for the loop to see.
volatile bool exposureBegan = false;
volatile bool requested = false;
// One N stands until its T, so that a bouncing switch asks for one frame.
bool requestSent = false;

void onExposure() { exposureBegan = true; }
void onRequest() { requested = true; }

bool exposing() { return digitalRead(EXPOSURE_PIN) == EXPOSURE_ACTIVE; }

void pulse(uint32_t widthUs) {
  digitalWrite(PULSE_PIN, PULSE_ACTIVE);
  const uint32_t start = micros();
  while (micros() - start < widthUs) {}
  digitalWrite(PULSE_PIN, !PULSE_ACTIVE);
}

// Returns null once the exposure is over, or else what went wrong.
const char *expose(uint32_t widthUs) {
  if (digitalRead(JUMPER_PIN) == HIGH) {
    pulse(widthUs);
    return nullptr;
  }
  // A busy camera would ignore the trigger.
  for (const uint32_t start = millis(); exposing();) {
    if (millis() - start > CAMERA_PATIENCE_MS) return "pin 2 stays active: the camera is busy or not wired";
  }
  exposureBegan = false;
  pulse(widthUs);
  for (const uint32_t start = millis(); !exposureBegan;) {
    if (millis() - start > CAMERA_PATIENCE_MS) return "no exposure began on pin 2: the camera missed the trigger";
  }
  while (exposing()) {
    if (Serial.available()) return "the host spoke during the exposure";
  }
  return nullptr;
}

bool isNumber(const char *text) { return text && *text && !text[strspn(text, "0123456789")]; }

// The frame number is echoed as text, since it may not fit 32 bits.
void trigger(const char *frame, const char *width) {
  requested = requestSent = false;
  const uint32_t widthUs = isNumber(width) ? strtoul(width, nullptr, 10) : 0;
  const char *fault = widthUs == 0 || widthUs > LONGEST_PULSE_US ? "the pulse must be 1 us to 60 s" : expose(widthUs);
  Serial.print(fault ? "E " : "D ");
  Serial.print(frame);
  if (fault) {
    Serial.print(' ');
    Serial.print(fault);
  }
  Serial.print('\n');
}

void readPhotodiode() {
  uint32_t sum = 0, count = 0;
  for (const uint32_t start = micros(); micros() - start < READING_US; count++) sum += analogRead(PHOTODIODE_PIN);
  Serial.print(float(sum) / count, 2);
  Serial.print('\n');
}

void obey(char *line) {
  if (!strcmp(line, "HELLO")) {
    Serial.print("SLMTRIG 1\n");
    // A camera that was waiting before the host came will make no further edge.
    requested = digitalRead(REQUEST_PIN) == REQUEST_ACTIVE;
    requestSent = false;
  } else if (!strcmp(line, "A")) {
    readPhotodiode();
  } else if (!strncmp(line, "T ", 2)) {
    const char *frame = strtok(line + 2, " ");
    const char *width = strtok(nullptr, "");
    if (isNumber(frame)) trigger(frame, width);
  }
}

void setup() {
  digitalWrite(PULSE_PIN, !PULSE_ACTIVE);  // first, so that the pin never drives the active level
  pinMode(PULSE_PIN, OUTPUT);
  pinMode(EXPOSURE_PIN, INPUT_PULLUP);
  pinMode(REQUEST_PIN, INPUT_PULLUP);
  pinMode(JUMPER_PIN, INPUT_PULLUP);
  attachInterrupt(digitalPinToInterrupt(EXPOSURE_PIN), onExposure, EXPOSURE_ACTIVE == HIGH ? RISING : FALLING);
  attachInterrupt(digitalPinToInterrupt(REQUEST_PIN), onRequest, REQUEST_ACTIVE == HIGH ? RISING : FALLING);
  Serial.begin(115200);
}

void loop() {
  static char line[48];
  static uint8_t length = 0;
  static bool spoilt = false;  // too long, or with a null in it

  if (requested && !requestSent) {
    requestSent = true;
    Serial.print("N\n");
  }
  const int c = Serial.read();
  if (c == '\n') {
    line[length] = '\0';
    if (!spoilt) obey(line);
    length = 0;
    spoilt = false;
  } else if (c == 0 || (c > 0 && length == sizeof line - 1)) {
    spoilt = true;
  } else if (c > 0 && c != '\r') {
    line[length++] = c;
  }
}
