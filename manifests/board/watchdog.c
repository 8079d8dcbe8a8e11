/* The SDK's event loop feeds its own task's watchdog whether or not the tick runs. So the tick is a
   user of its own, which only it can feed. */
#include "xsmc.h"

#include "esp_system.h"
#include "esp_task_wdt.h"

static esp_task_wdt_user_handle_t tick;

/* The firmware restarts by software only when XS aborts. */
void kalmite_watchdog_follows_fault(xsMachine* the) {
  esp_reset_reason_t reason = esp_reset_reason();
  xsmcSetBoolean(xsResult, reason == ESP_RST_SW || reason == ESP_RST_PANIC ||
                               reason == ESP_RST_TASK_WDT || reason == ESP_RST_INT_WDT);
}

/* The idle tasks are not watched: a loop that fills the processor is still a loop. */
void kalmite_watchdog_start(xsMachine* the) {
  esp_task_wdt_config_t config = {
      .timeout_ms = (uint32_t)xsmcToInteger(xsArg(0)),
      .idle_core_mask = 0,
      .trigger_panic = true,
  };
  if (esp_task_wdt_reconfigure(&config) != ESP_OK || esp_task_wdt_add_user("tick", &tick) != ESP_OK)
    xsUnknownError("no watchdog");
}

void kalmite_watchdog_feed(xsMachine* the) {
  esp_task_wdt_reset_user(tick);
}
