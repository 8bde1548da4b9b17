// Where a globe should be seen from.
#pragma once

#include "draw/picture.h"

// Sets the scene's centre to the one that shows most of its field's variation.
void face_action(Scene *scene);
