#include "z2surf/random/stream.h"

#include <Random123/philox.h>

void stream_draw(const Stream *stream, uint32_t item, unsigned draw, uint64_t words[2]) {
  philox4x32_ctr_t counter = {
      {stream->counter[0], item, stream->counter[2], stream->counter[3] | draw}};
  philox4x32_key_t key = {{stream->key[0], stream->key[1]}};
  philox4x32_ctr_t output = philox4x32_R(10, counter, key);
  words[0] = (uint64_t)output.v[0] << 32 | output.v[1];
  words[1] = (uint64_t)output.v[2] << 32 | output.v[3];
}
