{-# LANGUAGE NoImplicitPrelude #-}
module System.IO.Unsafe
  ( unsafePerformIO
  )
where

import GHC.Internal.Base

foreign import prim "only checked: unsafePerformIO" unsafePerformIO :: IO a -> a
