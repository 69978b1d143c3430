{-# LANGUAGE NoImplicitPrelude #-}
module System.IO.Error
  ( IOError, ioError, userError, catchIOError
  )
where

import GHC.Internal.Base

foreign import prim "only checked: catchIOError" catchIOError :: IO a -> (IOError -> IO a) -> IO a
