{-# LANGUAGE LinearTypes, NoImplicitPrelude #-}
module Unsafe.Linear
  ( coerce, toLinear, toLinear2, toLinear3
  )
where

import GHC.Internal.Base ()

-- The core has no unsafe cast.
foreign import prim "only checked: coerce" coerce :: a %1 -> b
foreign import prim "only checked: toLinear" toLinear :: (a %p -> b) %1 -> a %x -> b
foreign import prim "only checked: toLinear2" toLinear2 :: (a %p -> b %q -> c) %1 -> a %x -> b %y -> c
foreign import prim "only checked: toLinear3" toLinear3 :: (a %p -> b %q -> c %r -> d) %1 -> a %x -> b %y -> c %z -> d
