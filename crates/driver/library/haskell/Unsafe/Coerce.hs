{-# LANGUAGE NoImplicitPrelude #-}
module Unsafe.Coerce
  ( unsafeCoerce
  )
where

import GHC.Internal.Base ()

-- | The core has no unsafe cast.
foreign import prim "only checked: unsafeCoerce" unsafeCoerce :: a -> b
