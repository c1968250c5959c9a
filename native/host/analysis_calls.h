#pragma once

#include "qemu_api.h"

namespace host {

// Lets the tool instrument a block that QEMU has translated, and wires up the calls it asks for.
void translate(qemu_plugin_id_t id, qemu_plugin_tb* block);

}  // namespace host
